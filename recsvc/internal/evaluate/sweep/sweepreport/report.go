// Package sweepreport turns a sweep's result into tables and charts. It is apart
// from package sweep so that the server can run sweeps without importing the charts.
package sweepreport

import (
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// New returns the sizing, if any, the plans, and charts of hit rate and satisfaction for each tolerance.
func New(r sweep.Result) report.Report {
	out := report.Report{
		Title:    "Hit rate and satisfaction by policy",
		Basis:    report.WithOrigin(r.Generated, r.Simulated, report.Modelled),
		Headline: headline(r),
		Method:   r.Method,
		Data:     planTable(r),
	}
	if r.Target > 0 {
		out.Tables = []report.Table{sizingTable(r)}
	}
	out.Tables = append(out.Tables, report.Table{Heading: "Plans", Table: *out.Data})

	note := "Modelled, with the " + r.Model + " model"
	if r.Simulated {
		note += "; simulated renditions and devices"
	}
	for i, row := range r.Rows {
		if i == 0 || row.Tolerance != r.Rows[i-1].Tolerance {
			out.Charts = append(out.Charts,
				capacityChart("hit-rate", "Hit rate", row.Tolerance, note), capacityChart("satisfaction", "Satisfaction", row.Tolerance, note))
		}
		charts, x := out.Charts[len(out.Charts)-2:], report.Gigabytes(row.Capacity)
		report.AddPoint(&charts[0].Chart, string(row.Policy), chart.Point{X: x, Y: row.HitRate})
		report.AddPoint(&charts[1].Chart, string(row.Policy), chart.Point{X: x, Y: row.Satisfaction})
	}
	return out
}

// headline compares the policies at the middle capacity and the middle tolerance.
func headline(r sweep.Result) report.Headline {
	var tolerances []float64
	var capacities []int64
	for _, row := range r.Rows {
		tolerances, capacities = append(tolerances, row.Tolerance), append(capacities, row.Capacity)
	}
	tolerance, capacity := middle(evaluate.Distinct(tolerances)), middle(evaluate.Distinct(capacities))
	h := report.Headline{Heading: fmt.Sprintf("Modelled hit rate at tolerance %s and %s", table.Number(tolerance), catalog.FormatSize(capacity))}
	for _, row := range r.Rows {
		if row.Tolerance == tolerance && row.Capacity == capacity {
			h.Bars = append(h.Bars, report.Bar{Name: string(row.Policy), Share: row.HitRate, Cost: "satisfaction " + table.Percent(row.Satisfaction, 0)})
		}
	}
	return h
}

func planTable(r sweep.Result) *table.Table {
	t := &table.Table{Columns: []string{"tolerance", "capacity_gb", "policy", "hit_rate", "upper_bound", "satisfaction", "solve_seconds"}}
	for _, row := range r.Rows {
		t.Add(table.Number(row.Tolerance), table.Number(report.Gigabytes(row.Capacity)), string(row.Policy),
			table.Fixed(row.HitRate, 6), table.Fixed(row.UpperBound, 6), table.Fixed(row.Satisfaction, 4), table.Fixed(row.SolveSeconds, 3))
	}
	return t
}

func sizingTable(r sweep.Result) report.Table {
	t := table.Table{Columns: []string{"tolerance", "policy", "capacity", "hit_rate", "satisfaction", "target"}}
	for _, s := range r.Sizing {
		verdict := "reached"
		if !s.Reachable {
			verdict = "out of reach"
		}
		t.Add(table.Number(s.Tolerance), string(s.Policy), catalog.FormatSize(s.Capacity), report.Fixed(s.HitRate), report.Fixed(s.Satisfaction), verdict)
	}
	return report.Table{Heading: "Least capacity for a modelled hit rate of " + table.Number(r.Target), Table: t}
}

func capacityChart(name, figure string, tolerance float64, note string) report.Chart {
	return report.Chart{Name: name + "-tolerance-" + table.Number(tolerance), Chart: chart.Chart{
		Title: figure + " at tolerance " + table.Number(tolerance), Note: note,
		XLabel: "Capacity (GB)", YLabel: figure, YPercent: true, YFromZero: true,
	}}
}

func middle[T any](values []T) T { return values[len(values)/2] }
