package evaluate

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cellsim"
)

// Cells is the experiment on overlapping cells, for each number of stations and each duration.
type Cells struct {
	Stations  []int
	Hours     []float64
	Scenarios int
	Seed      uint64
}

// DefaultCells returns the paper's grid.
func DefaultCells() Cells {
	return Cells{Stations: []int{10, 20, 30, 40, 50, 60, 70, 80, 90, 100}, Hours: []float64{1, 3, 6, 12}, Scenarios: 3000, Seed: 1}
}

// CellsResult has an outcome for each setting, by stations and then by hours.
type CellsResult struct {
	Scenarios int               `json:"scenarios"`
	Seed      uint64            `json:"seed"`
	Rows      []cellsim.Outcome `json:"rows"`

	hours  []float64
	mapped cellsim.Scenario
}

// Run plays the scenarios. It checks every setting before it plays any.
func (c Cells) Run(ctx context.Context, progress Progress) (result CellsResult, err error) {
	result = CellsResult{Scenarios: c.Scenarios, Seed: c.Seed, hours: slices.Compact(slices.Sorted(slices.Values(c.Hours)))}
	var experiments []cellsim.Experiment
	for _, stations := range slices.Compact(slices.Sorted(slices.Values(c.Stations))) {
		e := cellsim.Experiment{Stations: stations, Hours: result.hours, Scenarios: c.Scenarios, Seed: c.Seed}
		if err := e.Check(); err != nil {
			return result, err
		}
		experiments = append(experiments, e)
	}
	if len(experiments) == 0 {
		return result, errors.New("stations needs at least one value")
	}
	for i, e := range experiments {
		progress.report(i, len(experiments))
		outcomes, err := e.Run(ctx)
		if err != nil {
			return result, err
		}
		result.Rows = append(result.Rows, outcomes...)
	}
	// A map of few stations shows little overlap, and one of many is hard to read.
	result.mapped, err = experiments[(len(experiments)-1)/4].FirstScenario()
	return result, err
}

// MarshalJSON writes the result of a single setting as just its four hit rates.
func (r CellsResult) MarshalJSON() ([]byte, error) {
	if len(r.Rows) != 1 {
		type grid CellsResult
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
