package servers

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// Result is the outcome of [Experiment.Run].
type Result struct {
	Method    forecast.Method `json:"forecast_method"`
	Alpha     float64         `json:"forecast_alpha"`
	Reactive  float64         `json:"reactive"`
	Simulated bool            `json:"simulated"`
	Notes     []string        `json:"notes,omitempty"`
	// Rows add up all sites, and Sites has each on its own.
	Rows  []Row  `json:"rows"`
	Sites []Site `json:"sites"`

	generated bool
}

// Site is one site's replay.
type Site struct {
	Site string `json:"site"`
	Rows []Row  `json:"rows"`
}

// Row is the replay of one placement by one forecast.
type Row struct {
	Placement catalog.Placement `json:"placement"`
	Forecast  string            `json:"forecast"`
	// Mean is that of the days.
	Mean Tally `json:"mean"`
	// OverModulo compares with modulo by the same forecast, and OverNational
	// with the same placement by the national one. Neither compares a row with itself.
	OverModulo   *Comparison `json:"over_modulo"`
	OverNational *Comparison `json:"over_national"`
	Days         []Day       `json:"days"`
}

// Day is one day of a replay.
type Day struct {
	Day catalog.Day `json:"date"`
	Tally
}

// Tally counts views and bytes.
type Tally struct {
	Views float64 `json:"views"`
	// Served counts the views that the edge served, and Placed those among them of placed renditions.
	Served float64 `json:"views_served"`
	Placed float64 `json:"views_served_placed"`
	// Moved is what placing copied to servers, and Missed the size of the views that were not served.
	Moved  float64 `json:"moved_bytes"`
	Missed float64 `json:"missed_bytes"`
}

func (t *Tally) add(other Tally) {
	t.Views += other.Views
	t.Served += other.Served
	t.Placed += other.Placed
	t.Moved += other.Moved
	t.Missed += other.Missed
}

// share returns the part of the views that so many are.
func (t *Tally) share(views float64) float64 {
	if t.Views == 0 {
		return 0
	}
	return views / t.Views
}

// Comparison is of the views that two rows served, paired by day.
type Comparison struct {
	// Gain is a share of the other row's views served, and nil if it served none.
	Gain *float64     `json:"gain"`
	Test *stats.TTest `json:"t_test"`
}

func (e Experiment) summarize(sites []siteTrial) Result {
	result := Result{Method: e.Forecast.Method, Alpha: e.Forecast.Alpha, Reactive: e.Reactive}
	for _, site := range sites {
		result.Sites = append(result.Sites, Site{site.name, sumSites(site)})
	}
	result.Rows = sumSites(sites...)
	return result
}

// sumSites adds up sites, without the first day, which fills their servers.
func sumSites(sites ...siteTrial) (rows []Row) {
	for i, c := range sites[0].clusters {
		row := Row{Placement: c.site.Placement, Forecast: c.forecast, Days: slices.Clone(c.days[1:])}
		var sum Tally
		for d := range row.Days {
			for _, site := range sites[1:] {
				row.Days[d].add(site.clusters[i].days[d+1].Tally)
			}
			sum.add(row.Days[d].Tally)
		}
		n := float64(len(row.Days))
		row.Mean = Tally{sum.Views / n, sum.Served / n, sum.Placed / n, sum.Moved / n, sum.Missed / n}
		rows = append(rows, row)
	}
	for i, row := range rows {
		if row.Placement != catalog.Modulo {
			rows[i].OverModulo = row.over(findRow(rows, catalog.Modulo, row.Forecast))
		}
		if row.Forecast != catalog.National {
			rows[i].OverNational = row.over(findRow(rows, row.Placement, catalog.National))
		}
	}
	return rows
}

func findRow(rows []Row, placement catalog.Placement, forecast string) Row {
	return rows[slices.IndexFunc(rows, func(r Row) bool { return r.Placement == placement && r.Forecast == forecast })]
}

func (r Row) over(other Row) *Comparison {
	ours, theirs := r.served(), other.served()
	c := &Comparison{Test: stats.PairedTTest(ours, theirs)}
	if total := floats.Sum(theirs); total > 0 {
		c.Gain = new(floats.Sum(ours)/total - 1)
	}
	return c
}

func (r Row) served() (byDay []float64) {
	for _, day := range r.Days {
		byDay = append(byDay, day.Served)
	}
	return byDay
}
