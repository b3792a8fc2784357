package benchmark

import (
	"runtime"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report holds the figures of one run.
type Report struct {
	Cores     int   `json:"cores"`
	Generated bool  `json:"generated"`
	Full      Batch `json:"full"`
	// Tenth is for generated data with a tenth of the users and ratings.
	Tenth    *Batch  `json:"tenth,omitempty"`
	Requests []Rate  `json:"requests,omitempty"`
	Serving  Serving `json:"serving"`
	// Increments are for generated data.
	Increments []Increment `json:"increments,omitempty"`
	Notes      []string    `json:"notes,omitempty"`
}

// Batch holds the steps from one set of files to a running server.
type Batch struct {
	Ratings     int64   `json:"ratings"`
	Plays       int64   `json:"plays,omitempty"`
	BareSeconds float64 `json:"bare_csv_seconds"`
	Steps       []Step  `json:"steps"`
}

// Step is the cost of one child process.
type Step struct {
	Name      string  `json:"step"`
	Seconds   float64 `json:"seconds"`
	TimesBare float64 `json:"times_bare_csv"`
	PeakBytes int64   `json:"peak_rss_bytes,omitempty"`
	// TimeGrowth and MemoryGrowth are multiples of the same step on the tenth.
	TimeGrowth   float64 `json:"time_over_tenth,omitempty"`
	MemoryGrowth float64 `json:"memory_over_tenth,omitempty"`
	*Solution
}

// Solution is a refresh's widest gap and total time in the solver, over all sites.
type Solution struct {
	Gap          float64 `json:"gap"`
	SolveSeconds float64 `json:"solve_seconds"`
}

// Rate compares /recommend with a bare handler under one workload.
type Rate struct {
	Name          string  `json:"workload"`
	AnswerBytes   int     `json:"answer_bytes"`
	PerSecond     float64 `json:"requests_per_second"`
	BarePerSecond float64 `json:"bare_requests_per_second"`
	Ratio         float64 `json:"share_of_bare"`
	// P99Seconds and BareP99Seconds are the 99th percentiles of latency.
	P99Seconds     float64 `json:"p99_seconds"`
	BareP99Seconds float64 `json:"bare_p99_seconds"`
}

// of returns the rate of a load, beside r's baseline.
func (r Rate) of(name string, l *load) Rate {
	r.Name, r.PerSecond, r.P99Seconds = name, l.perSecond(), l.p99Seconds()
	r.Ratio = r.PerSecond / r.BarePerSecond
	return r
}

// Serving holds the figures of the server that takes the requests.
type Serving struct {
	// WarmSeconds is the time from its start until its users are in memory.
	WarmSeconds float64 `json:"warm_seconds"`
	// PeakBytes is its peak memory before it refreshes, and RefreshPeakBytes that after.
	PeakBytes        int64 `json:"peak_rss_bytes,omitempty"`
	RefreshPeakBytes int64 `json:"peak_rss_bytes_with_refresh,omitempty"`
	*Writes
}

// Writes compares the mean time of adding a title with that of adding a rating.
type Writes struct {
	TitleSeconds  float64 `json:"title_write_seconds"`
	RatingSeconds float64 `json:"rating_write_seconds"`
	Ratio         float64 `json:"title_over_rating_write"`
	// ServedSeconds is the mean time of adding a title and then asking for a list.
	ServedSeconds float64 `json:"title_write_and_list_seconds"`
}

// Increment is a later import of a hundredth more rows, which are drawn among so many users.
type Increment struct {
	Kind    string  `json:"kind"`
	Rows    int     `json:"rows"`
	Users   int     `json:"users"`
	Seconds float64 `json:"seconds"`
	Share   float64 `json:"share_of_first_import"`
}

// addPassing adds the plain workload's rate in a state of the server that passes. Bare gin is not loaded
// then, since the server's own work would slow it, so the baseline is that of the plain workload.
func (r *Report) addPassing(state string, l *load) {
	if l.requests == 0 {
		r.Notes = append(r.Notes, "requests "+state+" were not measured: that state did not last for a whole turn of wrk")
		return
	}
	r.Requests = append(r.Requests, r.Requests[0].of(state, l))
}

func newReport(generated bool) Report {
	return Report{Cores: runtime.GOMAXPROCS(0), Generated: generated}
}

func (b *Batch) add(s Step) {
	s.TimesBare = s.Seconds / b.BareSeconds
	b.Steps = append(b.Steps, s)
}

func (r *Report) compareSizes() {
	if r.Tenth == nil {
		return
	}
	for i, small := range r.Tenth.Steps {
		full := &r.Full.Steps[i]
		full.TimeGrowth = full.Seconds / small.Seconds
		if small.PeakBytes > 0 {
			full.MemoryGrowth = float64(full.PeakBytes) / float64(small.PeakBytes)
		}
	}
}

// Tables returns those of the steps, the requests, the server and the later imports, as far as they were measured.
func (r Report) Tables() []table.Table {
	tables := []table.Table{r.stepsTable()}
	if len(r.Requests) > 0 {
		tables = append(tables, r.ratesTable())
	}
	tables = append(tables, r.Serving.table())
	if len(r.Increments) > 0 {
		tables = append(tables, r.incrementsTable())
	}
	return tables
}

func (r Report) stepsTable() table.Table {
	steps := table.Table{Columns: []string{"ratings", "step", "time", "of bare", "peak RSS", "gap", "solved in"}}
	if r.Full.Plays > 0 {
		steps.Columns[0] = "ratings and plays"
	}
	r.Full.addRows(&steps)
	if r.Tenth != nil {
		steps.Columns = append(steps.Columns, "time/tenth", "RSS/tenth")
		r.Tenth.addRows(&steps)
	}
	return steps
}

func (r Report) ratesTable() table.Table {
	rates := table.Table{Columns: []string{"/recommend", "answer", "p99", "bare p99", "requests/s", "bare gin", "of bare"}}
	for _, rate := range r.Requests {
		rates.Add(rate.Name, catalog.FormatSize(int64(rate.AnswerBytes)), milliseconds(rate.P99Seconds), milliseconds(rate.BareP99Seconds),
			table.Count(int(rate.PerSecond)), table.Count(int(rate.BarePerSecond)), table.Percent(rate.Ratio, 0))
	}
	return rates
}

func (s Serving) table() table.Table {
	t := table.Table{Columns: []string{"server", "measured"}}
	t.Add("warm after", seconds(s.WarmSeconds))
	if s.PeakBytes > 0 {
		t.Add("peak RSS", megabytes(s.PeakBytes))
	}
	if s.RefreshPeakBytes > 0 {
		t.Add("peak RSS with a refresh", megabytes(s.RefreshPeakBytes))
	}
	if s.Writes != nil {
		t.Add("rating write", milliseconds(s.RatingSeconds))
		t.Add("title write", milliseconds(s.TitleSeconds))
		t.Add("title over rating write", times(s.Ratio))
		t.Add("title write and a list", milliseconds(s.ServedSeconds))
	}
	return t
}

func (r Report) incrementsTable() table.Table {
	t := table.Table{Columns: []string{"1% more", "rows", "among users", "time", "of first import"}}
	for _, i := range r.Increments {
		t.Add(i.Kind, table.Count(i.Rows), table.Count(i.Users), seconds(i.Seconds), table.Percent(i.Share, 1))
	}
	return t
}

func (b Batch) addRows(t *table.Table) {
	rows := table.Count(b.Ratings + b.Plays)
	t.Add(rows, "bare encoding/csv", seconds(b.BareSeconds), times(1))
	for _, s := range b.Steps {
		var peak, gap, solved string
		if s.PeakBytes > 0 {
			peak = megabytes(s.PeakBytes)
		}
		if s.Solution != nil {
			gap, solved = table.Percent(s.Gap, 3), seconds(s.SolveSeconds)
		}
		row := []string{rows, s.Name, seconds(s.Seconds), times(s.TimesBare), peak, gap, solved}
		if s.TimeGrowth > 0 {
			row = append(row, times(s.TimeGrowth), times(s.MemoryGrowth))
		}
		t.Add(row...)
	}
}

func seconds(s float64) string { return table.Fixed(s, 3) + "s" }

func milliseconds(s float64) string { return table.Fixed(1000*s, 2) + "ms" }

func megabytes(bytes int64) string { return table.Count(bytes/1e6) + "MB" }

// times writes a ratio, or nothing for one that was not measured.
func times(ratio float64) string {
	if ratio == 0 {
		return ""
	}
	return table.Fixed(ratio, 2) + "x"
}
