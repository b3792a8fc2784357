package evaluate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Grid is the plans that an experiment makes: one for each combination.
type Grid struct {
	Policies   []joint.Policy `json:"policies"`
	Tolerances []float64      `json:"tolerances"`
	Capacities []int64        `json:"capacities_bytes"`
}

// PaperGrid returns the grid of the RAViR paper.
func PaperGrid() Grid {
	return Grid{
		Policies:   []joint.Policy{joint.RAViR, joint.JCRPLow, joint.JCRPMiddle, joint.JCRPHigh, joint.TwoStep, joint.Blind, joint.Popular},
		Tolerances: []float64{0.01, 0.1},
		Capacities: []int64{50e9, 100e9, 200e9, 300e9, 400e9, 500e9, 1000e9},
	}
}

// Check reports the first value that is not valid.
func (g Grid) Check() (err error) {
	if g.size() == 0 {
		return errors.New("at least one policy, one tolerance and one capacity are needed")
	}
	for _, policy := range g.Policies {
		err = cmp.Or(err, policy.Check())
	}
	for _, tolerance := range g.Tolerances {
		err = cmp.Or(err, profiles.CheckTolerance(tolerance))
	}
	if least := slices.Min(g.Capacities); least <= 0 {
		err = cmp.Or(err, fmt.Errorf("capacity %d is not above 0", least))
	}
	return err
}

func (g Grid) size() int { return len(g.Policies) * len(g.Tolerances) * len(g.Capacities) }

// sorted returns the grid with its numbers rising, and each value once.
func (g Grid) sorted() Grid {
	g.Policies = distinct(g.Policies)
	g.Tolerances = slices.Compact(slices.Sorted(slices.Values(g.Tolerances)))
	g.Capacities = slices.Compact(slices.Sorted(slices.Values(g.Capacities)))
	return g
}

// SweepResult holds the modelled figures of each plan in a grid.
type SweepResult struct {
	Model       string     `json:"model"`
	Count       int        `json:"count"`
	IncludeSeen bool       `json:"include_seen"`
	Simulated   bool       `json:"simulated"`
	Rows        []SweepRow `json:"rows"`
}

// SweepRow is one plan.
type SweepRow struct {
	Policy       joint.Policy `json:"policy"`
	Tolerance    float64      `json:"tolerance"`
	Capacity     int64        `json:"capacity_bytes"`
	Used         int64        `json:"used_bytes"`
	HitRate      float64      `json:"hit_rate"`
	UpperBound   float64      `json:"upper_bound"`
	Satisfaction float64      `json:"satisfaction"`
	SolveSeconds float64      `json:"solve_seconds"`
}

// Sweep plans one cache for all users at each point of a grid. The settings give all else.
func Sweep(ctx context.Context, d *refresh.Dataset, s refresh.Settings, grid Grid, progress Progress) (SweepResult, error) {
	result := SweepResult{Model: s.Model, Count: s.Count, IncludeSeen: s.IncludeSeen, Simulated: d.Simulated}
	if err := cmp.Or(s.Check(), grid.Check()); err != nil {
		return result, err
	}
	ranker, err := train(ctx, d, s.Model)
	if err != nil {
		return result, err
	}
	grid = grid.sorted()
	for _, s.Tolerance = range grid.Tolerances {
		audience, err := joint.NewAudience(ctx, ranker, d.Viewers(s), s.Lists())
		if err != nil {
			return result, err
		}
		for _, s.Capacity = range grid.Capacities {
			first := len(result.Rows)
			for _, s.Policy = range grid.Policies {
				options := s.Options()
				options.LooseBound = slices.Contains(grid.Policies, joint.RAViR)
				start := time.Now()
				plan, err := audience.Plan(ctx, options)
				if err := cmp.Or(err, ctx.Err()); err != nil {
					return result, err
				}
				result.Rows = append(result.Rows, SweepRow{
					Policy: s.Policy, Tolerance: s.Tolerance, Capacity: s.Capacity, Used: plan.Used, HitRate: plan.HitRate,
					UpperBound: plan.UpperBound, Satisfaction: plan.Satisfaction, SolveSeconds: time.Since(start).Seconds(),
				})
				progress.report(len(result.Rows), grid.size())
			}
			shareBound(result.Rows[first:])
		}
	}
	return result, nil
}

// shareBound gives ravir's bound to the other policies whose lists come from the same windows.
func shareBound(rows []SweepRow) {
	if at := slices.IndexFunc(rows, func(r SweepRow) bool { return r.Policy == joint.RAViR }); at >= 0 {
		for i := range rows {
			if slices.Contains([]joint.Policy{joint.TwoStep, joint.Blind, joint.Popular, joint.Trivial, joint.Coloring}, rows[i].Policy) {
				rows[i].UpperBound = max(rows[at].UpperBound, rows[i].HitRate)
			}
		}
	}
}

func train(ctx context.Context, d *refresh.Dataset, model string) (*profiles.Ranker, error) {
	trained, err := d.Train(ctx, model)
	if err != nil {
		return nil, err
	}
	return trained.Ranker(d.Catalog)
}

// Report returns one table, and charts of hit rate and satisfaction for each tolerance.
func (r SweepResult) Report() Report {
	report := Report{
		Title: "Hit rate and satisfaction by policy",
		Method: []string{
			"These figures are modelled: they trust the model's own preferences, and assume that each user follows a recommendation with their recommendation weight.",
			"The JCRP policies ignore devices. Their lists can hold renditions that are below a device's best or beyond it, which lowers satisfaction.",
		},
		Settings: []Setting{{"model", r.Model}, {"count", table.Count(r.Count)}, {"include seen", fmt.Sprint(r.IncludeSeen)}},
	}
	note := "Modelled, with the " + r.Model + " model"
	if r.Simulated {
		note += "; simulated renditions and devices"
		report.Method = append(report.Method, simulatedNote)
	}

	rows := table.Table{Columns: []string{"tolerance", "capacity_gb", "policy", "hit_rate", "upper_bound", "satisfaction", "solve_seconds"}}
	for i, row := range r.Rows {
		rows.Add(table.Number(row.Tolerance), table.Number(gigabytes(row.Capacity)), string(row.Policy),
			table.Fixed(row.HitRate, 6), table.Fixed(row.UpperBound, 6), table.Fixed(row.Satisfaction, 4), table.Fixed(row.SolveSeconds, 3))
		if i == 0 || row.Tolerance != r.Rows[i-1].Tolerance {
			report.Charts = append(report.Charts,
				capacityChart("hit-rate", "Hit rate", row.Tolerance, note), capacityChart("satisfaction", "Satisfaction", row.Tolerance, note))
		}
		charts, x := report.Charts[len(report.Charts)-2:], gigabytes(row.Capacity)
		addPoint(&charts[0].Chart, string(row.Policy), chart.Point{X: x, Y: row.HitRate})
		addPoint(&charts[1].Chart, string(row.Policy), chart.Point{X: x, Y: row.Satisfaction})
	}
	report.Tables = []Table{{"Plans", rows}}
	return report
}

const simulatedNote = "No renditions were imported, so renditions and devices are simulated."

func capacityChart(name, figure string, tolerance float64, note string) Chart {
	return Chart{Name: name + "-tolerance-" + table.Number(tolerance), Chart: chart.Chart{
		Title: figure + " at tolerance " + table.Number(tolerance), Note: note,
		XLabel: "Capacity (GB)", YLabel: figure, YPercent: true, YFromZero: true,
	}}
}
