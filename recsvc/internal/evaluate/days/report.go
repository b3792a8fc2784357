package days

import (
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// A measure is one of the figures that are shown for each day.
type measure struct {
	file, title string
	of          func(Figures) *stats.Estimate
}

var measures = []measure{
	{file: "hit-rate-by-day", title: "Hit rate", of: func(f Figures) *stats.Estimate { return f.HitRate }},
	{file: "byte-hit-rate-by-day", title: "Byte hit rate", of: func(f Figures) *stats.Estimate { return f.ByteHitRate }},
}

// Report returns a table of all days together, and a table and a chart of each measure by day.
func (r Result) Report() report.Report {
	out := report.Report{
		Title: "Plays served, day by day", Method: r.method(), Data: r.data(),
		Basis:  report.WithOrigin(r.generated, r.Simulated, report.Replayed),
		Tables: []report.Table{{Heading: "All days, " + r.period(), Table: r.totals()}},
	}
	out.Headline.Heading = "Replayed share of plays served, " + r.period()
	for _, row := range r.Rows {
		out.Headline.Bars = append(out.Headline.Bars, report.Bar{Name: row.Policy, Share: row.HitRate.Value})
	}
	for _, m := range measures {
		out.Tables = append(out.Tables, report.Table{Heading: m.title + " by day", Table: r.byDay(m)})
		out.Charts = append(out.Charts, r.chart(m))
	}
	return out
}

func (r Result) period() string {
	days := r.Rows[0].Days
	return fmt.Sprintf("%s to %s", days[0].Day, days[len(days)-1].Day)
}

func (r Result) method() []string {
	lines := []string{
		fmt.Sprintf("These figures are replayed. Each day is planned (%s, %s model) from the days before it only, as a refresh at midnight UTC would.", r.Settings.Policy, r.Settings.Model),
		"The plays are those of the log, and a rating with a time counts as one unless its user also played the title. Nobody follows the plan's lists, so what those would gain is not counted.",
		"lru is warmed with the earlier plays, and goes on learning. The last-week caches are filled from the seven days before, and hindsight from the day itself.",
		"Intervals are 95% percentile bootstraps over users, with the caches held fixed. plan_lead is the plan's hit rate less that of the row.",
	}
	if r.Site != "" {
		lines = append(lines, "Only the plays whose home is site "+r.Site+" are counted.")
	}
	if r.Simulated {
		lines = append(lines, evaluate.SimulatedNote)
	}
	return lines
}

func (r Result) totals() table.Table {
	t := table.Table{Columns: []string{"policy", "plays", "hit_rate", "interval", "byte_hit_rate", "byte_interval", "plan_lead", "lead_interval"}}
	for _, row := range r.Rows {
		cells := []string{row.Policy, table.Count(row.Plays)}
		for _, e := range []*stats.Estimate{row.HitRate, row.ByteHitRate, row.PlanLead} {
			if e == nil {
				cells = append(cells, "", "")
			} else {
				cells = append(cells, report.Fixed(e.Value), fmt.Sprintf("%.3f to %.3f", e.Low, e.High))
			}
		}
		t.Add(cells...)
	}
	return t
}

func (r Result) byDay(m measure) table.Table {
	t := table.Table{Columns: []string{"date", "plays"}}
	for _, row := range r.Rows {
		t.Columns = append(t.Columns, row.Policy)
	}
	for i, day := range r.Rows[0].Days {
		cells := []string{day.Day.String(), table.Count(day.Plays)}
		for _, row := range r.Rows {
			cells = append(cells, report.Fixed(m.of(row.Days[i].Figures).Value))
		}
		t.Add(cells...)
	}
	return t
}

func (r Result) data() *table.Table {
	t := &table.Table{Columns: []string{
		"policy", "date", "plays", "hit_rate", "hit_rate_low", "hit_rate_high", "byte_hit_rate", "byte_hit_rate_low", "byte_hit_rate_high",
	}}
	for _, row := range r.Rows {
		for _, day := range row.Days {
			cells := []string{row.Policy, day.Day.String(), fmt.Sprint(day.Plays)}
			for _, m := range measures {
				e := m.of(day.Figures)
				cells = append(cells, report.Fixed(e.Value), report.Fixed(e.Low), report.Fixed(e.High))
			}
			t.Add(cells...)
		}
	}
	return t
}

// chart draws the intervals of the plan alone, since those of all would hide the lines.
func (r Result) chart(m measure) report.Chart {
	first := r.Rows[0].Days[0].Day
	c := chart.Chart{
		Title: m.title + " by day", Note: "Replayed, " + r.period() + "; bars are the plan's 95% intervals",
		XLabel: "Days after " + first.String(), YLabel: m.title, YPercent: true, YFromZero: true,
	}
	if r.Simulated {
		c.Note += "; simulated renditions"
	}
	for i, row := range r.Rows {
		for _, day := range row.Days {
			e := m.of(day.Figures)
			point := chart.Point{X: float64(day.Day - first), Y: e.Value}
			if i == 0 {
				point.Low, point.High = e.Low, e.High
			}
			report.AddPoint(&c, row.Policy, point)
		}
	}
	return report.Chart{Name: m.file, Chart: c}
}
