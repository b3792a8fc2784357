package sweepreport

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// axes returns the grid's tolerances and capacities.
func axes(r sweep.Result) (tolerances []float64, capacities []int64) {
	for _, row := range r.Rows {
		tolerances, capacities = append(tolerances, row.Tolerance), append(capacities, row.Capacity)
	}
	return evaluate.Distinct(tolerances), evaluate.Distinct(capacities)
}

func middlePoint(r sweep.Result) (tolerance float64, capacity int64, words string) {
	tolerances, capacities := axes(r)
	tolerance, capacity = sweep.Middle(tolerances), sweep.Middle(capacities)
	return tolerance, capacity, fmt.Sprintf("at tolerance %s and %s", table.Number(tolerance), catalog.FormatSize(capacity))
}

// headline compares the policies at the middle capacity and the middle tolerance.
func headline(r sweep.Result) report.Headline {
	tolerance, capacity, at := middlePoint(r)
	h := report.Headline{Heading: "Modelled origin plays saved against blind " + at + " (" + r.Assuming() + ")"}
	for _, row := range r.Rows {
		if row.Tolerance == tolerance && row.Capacity == capacity {
			beside := fmt.Sprintf("bytes saved %s, quality kept %s, satisfaction %s",
				table.Percent(row.BytesSaved, 1), table.Percent(row.QualityKept, 1), table.Percent(row.Satisfaction, 0))
			h.Bars = append(h.Bars, report.Bar{Name: string(row.Policy), Share: row.PlaysSaved, Cost: beside})
		}
	}
	return h
}

// savingTables has the savings by capacity and by follow rate. A table that has no rows is left out.
func savingTables(r sweep.Result) []report.Table {
	byCapacity := table.Table{Columns: []string{"tolerance", "policy", "figure"}}
	byRate := table.Table{Columns: slices.Clone(byCapacity.Columns)}
	for _, row := range r.Rows {
		extendSavings(&byCapacity, catalog.FormatSize(row.Capacity), row)
	}
	for _, row := range r.FollowRates {
		extendSavings(&byRate, "w="+table.Number(row.FollowRate), row.Row)
	}
	_, _, at := middlePoint(r)
	tables := []report.Table{
		{Heading: "Saved against blind by capacity (" + r.Assuming() + ")", Table: byCapacity},
		{Heading: "Saved against blind by follow rate w " + at + ", planned anew for each", Table: byRate},
	}
	return slices.DeleteFunc(tables, func(t report.Table) bool { return len(t.Rows) == 0 })
}

// extendSavings adds a plan's figures in a column, which it starts if need be. Blind has none, since it is the baseline.
func extendSavings(t *table.Table, column string, row sweep.Row) {
	if row.Policy == joint.Blind {
		return
	}
	if !slices.Contains(t.Columns, column) {
		t.Columns = append(t.Columns, column)
	}
	key := func(figure string) []string { return []string{table.Number(row.Tolerance), string(row.Policy), figure} }
	report.ExtendRow(t, key("plays saved"), table.Percent(row.PlaysSaved, 1))
	report.ExtendRow(t, key("bytes saved"), table.Percent(row.BytesSaved, 1))
	if row.Policy.Steers() {
		report.ExtendRow(t, key("quality kept"), table.Percent(row.QualityKept, 1))
	}
}
