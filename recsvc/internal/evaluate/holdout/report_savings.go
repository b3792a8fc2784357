package holdout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// savingTables are those that a report leads with. One that has no rows is left out.
func (r Result) savingTables() []report.Table {
	tolerance, capacity := "tolerance "+table.Number(r.Tolerance), catalog.FormatSize(r.Capacity)
	at, assuming := " at "+tolerance+" and "+capacity, " ("+r.assuming()+")"
	tables := []report.Table{
		{Heading: "Saved against blind" + at + assuming, Table: r.saved()},
		{Heading: "Largest tolerance that keeps " + table.Number(100*r.KeepQuality) + "% of the quality, at " + capacity + assuming, Table: r.advice()},
		{Heading: "Saved against blind by follow rate w" + at + ", planned anew for each", Table: r.savedByFollowRate()},
		{Heading: "Saved against blind by capacity, at " + tolerance + assuming, Table: r.savedByCapacity()},
		{Heading: "Saved against blind by tolerance, at " + capacity + assuming, Table: r.savedByTolerance()},
		{Heading: "Weight of resolution" + at + assuming, Table: r.byResolutionWeight()},
	}
	return slices.DeleteFunc(tables, func(t report.Table) bool { return len(t.Rows) == 0 })
}

// bars compares the headline's plans for the first split and the first model.
func (r Result) bars(conditions string) report.Headline {
	split, model := r.Splits[0], r.Models[0]
	h := report.Headline{Heading: fmt.Sprintf("Origin plays saved against blind with the %s model, split by %s,%s", model, split.Split, conditions)}
	for _, p := range split.Plans {
		if p.Model != model || !r.atHeadlineTolerance(p) || p.Capacity != r.Capacity || p.PlaysSaved == nil {
			continue
		}
		var beside []string
		if p.BytesSaved != nil {
			beside = append(beside, "bytes saved "+report.Share(p.BytesSaved))
		}
		if p.QualityKept != nil {
			beside = append(beside, "quality kept "+report.Share(p.QualityKept))
		}
		h.Bars = append(h.Bars, report.Bar{Name: p.Policy, Share: p.PlaysSaved.Value, Cost: strings.Join(beside, ", ")})
	}
	return h
}

func (r Result) saved() table.Table {
	columns := []string{"plays_saved", "interval", "bytes_saved", "quality_kept", "quality_interval", "hit_rate"}
	return r.headline(columns, func(p PlanRow) []string {
		return []string{
			report.Share(p.PlaysSaved), report.ShareInterval(p.PlaysSaved), report.Share(p.BytesSaved),
			report.Share(p.QualityKept), report.ShareInterval(p.QualityKept), valueCell(p.ReplayedHitRate),
		}
	})
}

func (r Result) advice() table.Table {
	t := table.Table{Columns: []string{"split", "model", "policy", "tolerance", "plays_saved", "quality_kept", "sure_tolerance", "crossing"}}
	toleranceCell := func(tolerance *float64) string {
		if tolerance == nil {
			return "none"
		}
		return table.Number(*tolerance)
	}
	for _, s := range r.Splits {
		for _, a := range s.Advice {
			crossing := "beyond the tolerances tried"
			if a.Crossing != nil {
				crossing = fmt.Sprintf("near %.3f, saving %s", a.Crossing.Tolerance, table.Percent(a.Crossing.PlaysSaved, 1))
			}
			t.Add(string(s.Split), a.Model, a.Policy, toleranceCell(a.Tolerance),
				report.Share(a.PlaysSaved), report.Share(a.QualityKept), toleranceCell(a.SureTolerance), crossing)
		}
	}
	return t
}

// extendSavings adds a column's cell to each of a policy's three rows. Blind has none, since it is the baseline.
func extendSavings(t *table.Table, split Split, model, policy string, s Savings) {
	if policy == string(joint.Blind) {
		return
	}
	key := func(figure string) []string { return []string{string(split), model, policy, figure} }
	report.ExtendRow(t, key("plays saved"), report.Share(s.PlaysSaved))
	report.ExtendRow(t, key("bytes saved"), report.Share(s.BytesSaved))
	if !ignoresTolerance(policy) {
		report.ExtendRow(t, key("quality kept"), report.Share(s.QualityKept))
	}
}

func savingsTable[T int64 | float64](values []T, column func(T) string) table.Table {
	t := table.Table{Columns: []string{"split", "model", "policy", "figure"}}
	for _, value := range values {
		t.Columns = append(t.Columns, column(value))
	}
	return t
}

func (r Result) savedByFollowRate() table.Table {
	t := savingsTable(r.FollowRates, func(rate float64) string { return "w=" + table.Number(rate) })
	for _, s := range r.Splits {
		for _, f := range s.FollowRates {
			extendSavings(&t, s.Split, f.Model, f.Policy, f.Savings)
		}
	}
	return t
}

func (r Result) savedByCapacity() table.Table {
	t := savingsTable(r.Grid.Capacities, catalog.FormatSize)
	for _, s := range r.Splits {
		for _, p := range s.Plans {
			if r.atHeadlineTolerance(p) {
				extendSavings(&t, s.Split, p.Model, p.Policy, p.Savings)
			}
		}
	}
	return t
}

func (r Result) savedByTolerance() table.Table {
	t := savingsTable(r.Grid.Tolerances, table.Number)
	for _, s := range r.Splits {
		for _, p := range s.Plans {
			if p.Capacity == r.Capacity && !ignoresTolerance(p.Policy) {
				extendSavings(&t, s.Split, p.Model, p.Policy, p.Savings)
				report.ExtendRow(&t, []string{string(s.Split), p.Model, p.Policy, "past tolerance"}, table.Percent(p.PastTolerance, 1))
			}
		}
	}
	return t
}

func (r Result) byResolutionWeight() table.Table {
	t := table.Table{Columns: []string{
		"split", "model", "policy", "resolution_weight", fmt.Sprint("precision@", r.Count), "interval", "satisfaction", "hit_rate", "plays_saved",
	}}
	for _, s := range r.Splits {
		for _, w := range s.ResolutionWeights {
			t.Add(string(s.Split), w.Model, w.Policy, table.Number(w.ResolutionWeight), valueCell(w.Precision), intervalCell(w.Precision),
				report.Fixed(w.Satisfaction), valueCell(w.ReplayedHitRate), report.Share(w.PlaysSaved))
		}
	}
	return t
}
