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

// Report returns the savings and the hit rates of all days together, and a table and a chart of each measure by day.
func (r Result) Report() report.Report {
	out := report.Report{
		Title: "Plays served, day by day", Method: r.method(), Data: r.data(),
		Basis: report.WithOrigin(r.generated, r.Simulated, report.Replayed),
		Tables: []report.Table{
			{Heading: "Saved against blind, " + r.period() + " (" + r.following() + ")", Table: r.saved()},
			{Heading: "All days, " + r.period() + " (" + r.following() + ")", Table: r.totals()},
		},
	}
	if without, ok := r.withoutNext(); ok {
		heading := "Counting next episodes, " + r.period() + ", when " + r.following()
		if r.generated {
			heading += " (generated viewing)"
		}
		out.Tables = append(out.Tables, report.Table{Heading: heading, Table: r.gainOver(without)})
	}
	if r.Rows[0].Followed > 0 {
		out.Basis = append(out.Basis, report.Followed)
	}
	out.Headline.Heading = "Origin plays saved against blind, " + r.period() + " (" + r.following() + ")"
	for _, row := range r.Rows {
		if row.PlaysSaved != nil {
			beside := fmt.Sprintf("bytes saved %s, quality kept %s", report.Share(row.BytesSaved), table.Percent(row.QualityKept, 1))
			out.Headline.Bars = append(out.Headline.Bars, report.Bar{Name: row.Policy, Share: row.PlaysSaved.Value, Cost: beside})
		}
	}
	for _, m := range measures {
		out.Tables = append(out.Tables, report.Table{Heading: m.title + " by day (" + r.following() + ")", Table: r.byDay(m)})
		out.Charts = append(out.Charts, r.chart(m))
	}
	return out
}

func (r Result) period() string {
	days := r.Rows[0].Days
	return fmt.Sprintf("%s to %s", days[0].Day, days[len(days)-1].Day)
}

func (r Result) following() string {
	return table.Percent(float64(r.Rows[0].Followed)/float64(r.Rows[0].Plays), 0) + " of plays follow a list"
}

func (r Result) saved() table.Table {
	t := table.Table{Columns: []string{"policy", "plays_saved", "interval", "bytes_saved", "quality_kept", "past_tolerance"}}
	for _, row := range r.Rows {
		t.Add(row.Policy, report.Share(row.PlaysSaved), report.ShareInterval(row.PlaysSaved), report.Share(row.BytesSaved),
			table.Percent(row.QualityKept, 1), table.Percent(row.PastTolerance, 1))
	}
	return t
}

func (r Result) gainOver(without Row) table.Table {
	t := table.Table{Columns: []string{"policy", "hit_rate_with", "hit_rate_without", "difference", "interval"}}
	plan, gain := r.Rows[0], without.PlanLead
	t.Add(plan.Policy, report.Fixed(plan.HitRate.Value), report.Fixed(without.HitRate.Value), report.Fixed(gain.Value), intervalOf(gain))
	return t
}

func intervalOf(e *stats.Estimate) string { return fmt.Sprintf("%.3f to %.3f", e.Low, e.High) }

func (r Result) method() []string {
	lines := []string{
		fmt.Sprintf("Each day is planned (%s, %s model) from the days before it only, as a refresh at midnight UTC would.", r.Settings.Policy, r.Settings.Model),
		"Replayed: who plays and when, and the title of each play that follows no list. A rating with a time counts as a play unless its user also played the title.",
		fmt.Sprintf("Simulated: %s of the %s plays are replaced by a pick from the user's list at that moment. Each cache gets the picks from its own lists, and learns from them for the next day.",
			table.Count(r.Rows[0].Followed), table.Count(r.Rows[0].Plays)),
		evaluate.SlotNote(r.Settings.Count, r.Settings.PositionDecay),
		"Quality kept is modelled: the mean share of the best list's score that the followed lists have. All caches but the plan serve the best lists.",
		"lru is warmed with the earlier plays, and goes on learning. The last-week caches are filled from the seven days before, and hindsight from the day itself.",
		"Intervals are 95% percentile bootstraps over users, with the caches and the picks held fixed. plan_lead is the plan's hit rate less that of the row.",
	}
	lines = append(evaluate.PolicyNotes(r.Settings.Policy), lines...)
	if without, ok := r.withoutNext(); ok {
		lines = append(lines,
			without.Policy+" is the plan with --next-episodes=false, and serves its own lists. The plan and blind both count next episodes.",
			"A play that continues another, is continued, or is past its series' first episode is never replaced by a pick.")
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
				cells = append(cells, report.Fixed(e.Value), intervalOf(e))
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
		Title: m.title + " by day", Note: r.period() + ", " + r.following() + "; bars are the plan's 95% intervals",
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
