package evaluate

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

const simulatedNote = "No renditions were imported, so renditions and devices are simulated."

func (r SweepResult) method(forecast string) []string {
	whom := "all users together, whatever their sites"
	if r.Site != "" {
		whom = "the users whose home is site " + r.Site
	}
	lines := []string{
		"These figures are modelled: they trust the model's own preferences, and assume that each user follows a recommendation with their recommendation weight.",
		fmt.Sprintf("Each plan is one cache for %s (users: %s). Servers, tenants' slices, neighbouring sites and a fill budget play no part.", whom, table.Count(r.Users)),
		"A user who has a tolerance of their own keeps it.",
	}
	if forecast != "" {
		lines = append(lines, "Unprompted plays follow the "+forecast+" forecast of views.")
	}
	if slices.ContainsFunc(r.Rows, func(row SweepRow) bool {
		return slices.Contains([]joint.Policy{joint.JCRPLow, joint.JCRPMiddle, joint.JCRPHigh}, row.Policy)
	}) {
		lines = append(lines, "The JCRP policies ignore devices. Their lists can hold renditions that are below a device's best or beyond it, which lowers satisfaction.")
	}
	if r.Target > 0 {
		lines = append(lines, fmt.Sprintf("The least capacity is found to within %s by bisection, with a plan solved at each step. Out of reach means that a cache as large as the whole catalog falls short.",
			table.Percent(sizingPrecision, 0)))
	}
	if r.Simulated {
		lines = append(lines, simulatedNote)
	}
	return lines
}

// Report returns the sizing, if any, the plans, and charts of hit rate and satisfaction for each tolerance.
func (r SweepResult) Report() Report {
	report := Report{Title: "Hit rate and satisfaction by policy", Basis: withOrigin(r.generated, r.Simulated, modelled), Headline: r.headline(), Method: r.Method, Data: r.plans()}
	if r.Target > 0 {
		report.Tables = []Table{r.sizing()}
	}
	report.Tables = append(report.Tables, Table{"Plans", *report.Data})

	note := "Modelled, with the " + r.Model + " model"
	if r.Simulated {
		note += "; simulated renditions and devices"
	}
	for i, row := range r.Rows {
		if i == 0 || row.Tolerance != r.Rows[i-1].Tolerance {
			report.Charts = append(report.Charts,
				capacityChart("hit-rate", "Hit rate", row.Tolerance, note), capacityChart("satisfaction", "Satisfaction", row.Tolerance, note))
		}
		charts, x := report.Charts[len(report.Charts)-2:], gigabytes(row.Capacity)
		addPoint(&charts[0].Chart, string(row.Policy), chart.Point{X: x, Y: row.HitRate})
		addPoint(&charts[1].Chart, string(row.Policy), chart.Point{X: x, Y: row.Satisfaction})
	}
	return report
}

// headline compares the policies at the middle capacity and the middle tolerance.
func (r SweepResult) headline() Headline {
	var tolerances []float64
	var capacities []int64
	for _, row := range r.Rows {
		tolerances, capacities = append(tolerances, row.Tolerance), append(capacities, row.Capacity)
	}
	tolerance, capacity := middle(distinct(tolerances)), middle(distinct(capacities))
	h := Headline{Heading: fmt.Sprintf("Modelled hit rate at tolerance %s and %s", table.Number(tolerance), catalog.FormatSize(capacity))}
	for _, row := range r.Rows {
		if row.Tolerance == tolerance && row.Capacity == capacity {
			h.Bars = append(h.Bars, Bar{string(row.Policy), row.HitRate, "satisfaction " + table.Percent(row.Satisfaction, 0)})
		}
	}
	return h
}

func (r SweepResult) plans() *table.Table {
	t := &table.Table{Columns: []string{"tolerance", "capacity_gb", "policy", "hit_rate", "upper_bound", "satisfaction", "solve_seconds"}}
	for _, row := range r.Rows {
		t.Add(table.Number(row.Tolerance), table.Number(gigabytes(row.Capacity)), string(row.Policy),
			table.Fixed(row.HitRate, 6), table.Fixed(row.UpperBound, 6), table.Fixed(row.Satisfaction, 4), table.Fixed(row.SolveSeconds, 3))
	}
	return t
}

func (r SweepResult) sizing() Table {
	t := table.Table{Columns: []string{"tolerance", "policy", "capacity", "hit_rate", "satisfaction", "target"}}
	for _, s := range r.Sizing {
		verdict := "reached"
		if !s.Reachable {
			verdict = "out of reach"
		}
		t.Add(table.Number(s.Tolerance), string(s.Policy), catalog.FormatSize(s.Capacity), fixed(s.HitRate), fixed(s.Satisfaction), verdict)
	}
	return Table{"Least capacity for a modelled hit rate of " + table.Number(r.Target), t}
}

func capacityChart(name, figure string, tolerance float64, note string) Chart {
	return Chart{Name: name + "-tolerance-" + table.Number(tolerance), Chart: chart.Chart{
		Title: figure + " at tolerance " + table.Number(tolerance), Note: note,
		XLabel: "Capacity (GB)", YLabel: figure, YPercent: true, YFromZero: true,
	}}
}
