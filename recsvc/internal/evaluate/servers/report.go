package servers

import (
	"fmt"
	"strconv"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report returns tables by placement and by site, and charts of each day.
func (r Result) Report() report.Report {
	out := report.Report{
		Title: "Views served by placement and forecast", Method: r.method(), Data: r.data(),
		Basis: report.WithOrigin(r.generated, r.Simulated, report.Replayed),
		Tables: []report.Table{
			{Heading: "Placements, in a day at all sites", Table: r.placements()},
			{Heading: "Regional against national forecasts", Table: r.forecasts()},
		},
	}
	out.Headline.Heading = "Replayed share of views served, by the regional forecast"
	for _, placement := range catalog.Placements() {
		mean := findRow(r.Rows, placement, catalog.Regional).Mean
		out.Headline.Bars = append(out.Headline.Bars, report.Bar{
			Name: string(placement), Share: mean.share(mean.Served), Cost: table.Fixed(mean.Moved/1e9, 0) + " GB moved a day",
		})
	}
	for _, kind := range forecastKinds() {
		served := r.chart("views-served", "Views served", "Share of views", kind, func(d Day) float64 { return d.share(d.Served) })
		served.YPercent = true
		out.Charts = append(out.Charts, served, r.chart("bytes-moved", "Bytes moved", "Copied to servers (GB)", kind, func(d Day) float64 { return d.Moved / 1e9 }))
	}
	return out
}

func (r Result) period() string {
	days := r.Rows[0].Days
	return fmt.Sprintf("%s to %s", days[0].Day, days[len(days)-1].Day)
}

func (r Result) method() []string {
	lines := []string{
		fmt.Sprintf("These figures are replayed, from %s. Each day is placed by a forecast (%s) from earlier days only; no view is recommended.", r.period(), r.Method),
		"Each site plays all of its region's views. Bytes moved leave out the first filling of the servers.",
		"t and p are of a two-sided t-test on the views served, paired by day. It takes the days as independent.",
	}
	if r.Reactive > 0 {
		lines = append(lines, table.Number(r.Reactive)+" of each disk is an LRU cache for what is not placed, and a day's views are shuffled.")
	}
	if r.Simulated {
		lines = append(lines, "No renditions were imported, so they are simulated.")
	}
	return append(lines, r.Notes...)
}

func (r Result) placements() table.Table {
	t := table.Table{Columns: []string{"forecast", "placement", "views_served", "share", "share_placed", "moved_gb", "missed_gb", "over_modulo", "t", "p"}}
	for _, row := range r.Rows {
		m := row.Mean
		t.Add(append([]string{
			row.Forecast, string(row.Placement), table.Fixed(m.Served, 0), table.Percent(m.share(m.Served), 1), table.Percent(m.share(m.Placed), 1),
			table.Fixed(m.Moved/1e9, 1), table.Fixed(m.Missed/1e9, 1),
		}, row.OverModulo.cells()...)...)
	}
	return t
}

func (r Result) forecasts() table.Table {
	t := table.Table{Columns: []string{"site", "placement", "regional", "national", "gain", "t", "p"}}
	sites := r.Sites
	if len(sites) > 1 {
		sites = append([]Site{{"all sites", r.Rows}}, sites...)
	}
	for _, site := range sites {
		for _, placement := range catalog.Placements() {
			regional, national := findRow(site.Rows, placement, catalog.Regional), findRow(site.Rows, placement, catalog.National)
			t.Add(append([]string{
				site.Site, string(placement), table.Percent(regional.Mean.share(regional.Mean.Served), 1), table.Percent(national.Mean.share(national.Mean.Served), 1),
			}, regional.OverNational.cells()...)...)
		}
	}
	return t
}

// cells returns the gain, t and p, each empty if it is not defined.
func (c *Comparison) cells() []string {
	cells := make([]string, 3)
	if c != nil && c.Gain != nil {
		cells[0] = table.Percent(*c.Gain, 1)
	}
	if c != nil && c.Test != nil {
		cells[1], cells[2] = table.Fixed(c.Test.T, 2), strconv.FormatFloat(c.Test.P, 'g', 2, 64)
	}
	return cells
}

func (r Result) data() *table.Table {
	t := &table.Table{Columns: []string{"site", "forecast", "placement", "date", "views", "views_served", "views_served_placed", "moved_bytes", "missed_bytes"}}
	for _, site := range r.Sites {
		for _, row := range site.Rows {
			for _, d := range row.Days {
				t.Add(site.Site, row.Forecast, string(row.Placement), d.Day.String(),
					table.Fixed(d.Views, 0), table.Fixed(d.Served, 0), table.Fixed(d.Placed, 0), table.Fixed(d.Moved, 0), table.Fixed(d.Missed, 0))
			}
		}
	}
	return t
}

func (r Result) chart(name, title, axis, kind string, figure func(Day) float64) report.Chart {
	c := chart.Chart{Title: title + " by the " + kind + " forecast", Note: "Replayed at all sites, " + r.period(), XLabel: "Day", YLabel: axis, YFromZero: true}
	if r.Simulated {
		c.Note += "; simulated renditions"
	}
	for _, placement := range catalog.Placements() {
		for i, day := range findRow(r.Rows, placement, kind).Days {
			report.AddPoint(&c, string(placement), chart.Point{X: float64(i + 1), Y: figure(day)})
		}
	}
	return report.Chart{Name: name + "-" + kind, Chart: c}
}
