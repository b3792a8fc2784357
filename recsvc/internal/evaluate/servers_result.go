package evaluate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
)

// ServersResult is the outcome of [Servers.Run].
type ServersResult struct {
	Method    forecast.Method `json:"forecast_method"`
	Alpha     float64         `json:"forecast_alpha"`
	Reactive  float64         `json:"reactive"`
	Simulated bool            `json:"simulated"`
	Notes     []string        `json:"notes,omitempty"`
	// Rows add up all sites, and Sites has each on its own.
	Rows  []ServersRow  `json:"rows"`
	Sites []ServersSite `json:"sites"`

	generated bool
}

// ServersSite is one site's replay.
type ServersSite struct {
	Site string       `json:"site"`
	Rows []ServersRow `json:"rows"`
}

// ServersRow is the replay of one placement by one forecast.
type ServersRow struct {
	Placement catalog.Placement `json:"placement"`
	Forecast  string            `json:"forecast"`
	// Mean is that of the days.
	Mean ServersTally `json:"mean"`
	// OverModulo compares with modulo by the same forecast, and OverNational
	// with the same placement by the national one. Neither compares a row with itself.
	OverModulo   *Comparison  `json:"over_modulo"`
	OverNational *Comparison  `json:"over_national"`
	Days         []ServersDay `json:"days"`
}

// ServersDay is one day of a replay.
type ServersDay struct {
	Day catalog.Day `json:"date"`
	ServersTally
}

// ServersTally counts views and bytes.
type ServersTally struct {
	Views float64 `json:"views"`
	// Served counts the views that the edge served, and Placed those among them of placed renditions.
	Served float64 `json:"views_served"`
	Placed float64 `json:"views_served_placed"`
	// Moved is what placing copied to servers, and Missed the size of the views that were not served.
	Moved  float64 `json:"moved_bytes"`
	Missed float64 `json:"missed_bytes"`
}

func (t *ServersTally) add(other ServersTally) {
	t.Views += other.Views
	t.Served += other.Served
	t.Placed += other.Placed
	t.Moved += other.Moved
	t.Missed += other.Missed
}

// share returns the part of the views that so many are.
func (t *ServersTally) share(views float64) float64 {
	if t.Views == 0 {
		return 0
	}
	return views / t.Views
}

// Comparison is of the views that two rows served, paired by day.
type Comparison struct {
	// Gain is a share of the other row's views served, and nil if it served none.
	Gain *float64 `json:"gain"`
	Test *TTest   `json:"t_test"`
}

func (e Servers) summarize(sites []siteTrial) ServersResult {
	result := ServersResult{Method: e.Forecast.Method, Alpha: e.Forecast.Alpha, Reactive: e.Reactive}
	for _, site := range sites {
		result.Sites = append(result.Sites, ServersSite{site.name, serversRows(site)})
	}
	result.Rows = serversRows(sites...)
	return result
}

// serversRows adds up sites, without the first day, which fills their servers.
func serversRows(sites ...siteTrial) (rows []ServersRow) {
	for i, c := range sites[0].clusters {
		row := ServersRow{Placement: c.site.Placement, Forecast: c.forecast, Days: slices.Clone(c.days[1:])}
		var sum ServersTally
		for d := range row.Days {
			for _, site := range sites[1:] {
				row.Days[d].add(site.clusters[i].days[d+1].ServersTally)
			}
			sum.add(row.Days[d].ServersTally)
		}
		n := float64(len(row.Days))
		row.Mean = ServersTally{sum.Views / n, sum.Served / n, sum.Placed / n, sum.Moved / n, sum.Missed / n}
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

func findRow(rows []ServersRow, placement catalog.Placement, forecast string) ServersRow {
	return rows[slices.IndexFunc(rows, func(r ServersRow) bool { return r.Placement == placement && r.Forecast == forecast })]
}

func (r ServersRow) over(other ServersRow) *Comparison {
	ours, theirs := r.served(), other.served()
	c := &Comparison{Test: pairedTTest(ours, theirs)}
	if total := floats.Sum(theirs); total > 0 {
		c.Gain = new(floats.Sum(ours)/total - 1)
	}
	return c
}

func (r ServersRow) served() (byDay []float64) {
	for _, day := range r.Days {
		byDay = append(byDay, day.Served)
	}
	return byDay
}
