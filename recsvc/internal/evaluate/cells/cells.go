// Package cells compares ways to fill caches whose ranges overlap, over a grid of
// the simulations that package cellsim plays.
package cells

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cells/cellsim"
)

// Experiment plays scenarios of overlapping cells, for each number of stations and each duration.
type Experiment struct {
	Stations  []int
	Hours     []float64
	Scenarios int
	Seed      uint64
}

// Default returns the paper's grid.
func Default() Experiment {
	return Experiment{Stations: []int{10, 20, 30, 40, 50, 60, 70, 80, 90, 100}, Hours: []float64{1, 3, 6, 12}, Scenarios: 3000, Seed: 1}
}

// Result has an outcome for each setting, by stations and then by hours.
type Result struct {
	Scenarios int               `json:"scenarios"`
	Seed      uint64            `json:"seed"`
	Rows      []cellsim.Outcome `json:"rows"`

	hours  []float64
	mapped cellsim.Scenario
}

// Run plays the scenarios. It checks every setting before it plays any.
func (e Experiment) Run(ctx context.Context, progress evaluate.Progress) (result Result, err error) {
	result = Result{Scenarios: e.Scenarios, Seed: e.Seed, hours: slices.Compact(slices.Sorted(slices.Values(e.Hours)))}
	var simulations []cellsim.Experiment
	for _, stations := range slices.Compact(slices.Sorted(slices.Values(e.Stations))) {
		simulation := cellsim.Experiment{Stations: stations, Hours: result.hours, Scenarios: e.Scenarios, Seed: e.Seed}
		if err := simulation.Check(); err != nil {
			return result, err
		}
		simulations = append(simulations, simulation)
	}
	if len(simulations) == 0 {
		return result, errors.New("stations needs at least one value")
	}
	for i, simulation := range simulations {
		progress.Tell(i, len(simulations))
		outcomes, err := simulation.Run(ctx)
		if err != nil {
			return result, err
		}
		result.Rows = append(result.Rows, outcomes...)
	}
	// A map of few stations shows little overlap, and one of many is hard to read.
	result.mapped, err = simulations[(len(simulations)-1)/4].FirstScenario()
	return result, err
}

// MarshalJSON writes the result of a single setting as just its four hit rates.
func (r Result) MarshalJSON() ([]byte, error) {
	if len(r.Rows) != 1 {
		type grid Result
		return json.Marshal(grid(r))
	}
	row := r.Rows[0]
	return json.Marshal(struct {
		Trivial  float64 `json:"trivial"`
		Coloring float64 `json:"coloring"`
		Dynamic  float64 `json:"dynamic"`
		Joint    float64 `json:"joint"`
	}{row.Trivial.Value, row.Coloring.Value, row.Dynamic.Value, row.Joint.Value})
}
