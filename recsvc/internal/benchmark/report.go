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
	Tenth    *Batch   `json:"tenth,omitempty"`
	Requests []Rate   `json:"requests,omitempty"`
	Notes    []string `json:"notes,omitempty"`
}

// Batch holds the steps from one set of files to a running server.
type Batch struct {
	Ratings     int64   `json:"ratings"`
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

// Tables returns a table of the steps and, if they were measured, one of the requests.
func (r Report) Tables() []table.Table {
	steps := table.Table{Columns: []string{"ratings", "step", "time", "of bare", "peak RSS", "gap", "solved in"}}
	r.Full.addRows(&steps)
	if r.Tenth != nil {
		steps.Columns = append(steps.Columns, "time/tenth", "RSS/tenth")
		r.Tenth.addRows(&steps)
	}
	if len(r.Requests) == 0 {
		return []table.Table{steps}
	}
	rates := table.Table{Columns: []string{"/recommend", "answer", "requests/s", "bare gin", "of bare"}}
	for _, rate := range r.Requests {
		rates.Add(rate.Name, catalog.FormatSize(int64(rate.AnswerBytes)),
			table.Count(int(rate.PerSecond)), table.Count(int(rate.BarePerSecond)), table.Percent(rate.Ratio, 0))
	}
	return []table.Table{steps, rates}
}

func (b Batch) addRows(t *table.Table) {
	ratings := table.Count(b.Ratings)
	t.Add(ratings, "bare encoding/csv", seconds(b.BareSeconds), times(1))
	for _, s := range b.Steps {
		var peak, gap, solved string
		if s.PeakBytes > 0 {
			peak = table.Count(s.PeakBytes/1e6) + "MB"
		}
		if s.Solution != nil {
			gap, solved = table.Percent(s.Gap, 3), seconds(s.SolveSeconds)
		}
		row := []string{ratings, s.Name, seconds(s.Seconds), times(s.TimesBare), peak, gap, solved}
		if s.TimeGrowth > 0 {
			row = append(row, times(s.TimeGrowth), times(s.MemoryGrowth))
		}
		t.Add(row...)
	}
}

func seconds(s float64) string { return table.Fixed(s, 3) + "s" }

// times writes a ratio, or nothing for one that was not measured.
func times(ratio float64) string {
	if ratio == 0 {
		return ""
	}
	return table.Fixed(ratio, 2) + "x"
}
