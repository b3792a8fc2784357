// Package sweepreport turns a sweep's result into tables and charts. It is apart
// from package sweep so that the server can run sweeps without importing the charts.
package sweepreport

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// New returns the sizing, if any, the savings, the plans, and charts of hit rate and satisfaction for each tolerance.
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
	out.Tables = append(out.Tables, savingTables(r)...)
	out.Tables = append(out.Tables, report.Table{Heading: "Plans (" + r.Assuming() + ")", Table: *out.Data})

	note := "Modelled, with the " + r.Model + " model, " + r.Assuming()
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

func planTable(r sweep.Result) *table.Table {
	t := &table.Table{Columns: []string{
		"tolerance", "capacity_gb", "policy", "hit_rate", "upper_bound", "satisfaction", "solve_seconds",
		"blind_hit_rate", "origin_plays_saved", "origin_bytes_saved", "quality_kept",
	}}
	for _, row := range r.Rows {
		t.Add(table.Number(row.Tolerance), table.Number(report.Gigabytes(row.Capacity)), string(row.Policy),
			table.Fixed(row.HitRate, 6), table.Fixed(row.UpperBound, 6), table.Fixed(row.Satisfaction, 4), table.Fixed(row.SolveSeconds, 3),
			table.Fixed(row.BlindHitRate, 6), report.Fixed(row.PlaysSaved), report.Fixed(row.BytesSaved), report.Fixed(row.QualityKept))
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
	return report.Table{Heading: "Least capacity for a modelled hit rate of " + table.Number(r.Target) + " (" + r.Assuming() + ")", Table: t}
}

func capacityChart(name, figure string, tolerance float64, note string) report.Chart {
	return report.Chart{Name: name + "-tolerance-" + table.Number(tolerance), Chart: chart.Chart{
		Title: figure + " at tolerance " + table.Number(tolerance), Note: note,
		XLabel: "Capacity (GB)", YLabel: figure, YPercent: true, YFromZero: true,
	}}
}
