package cellsim

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Experiment plays random scenarios that all have the same number of stations. Each station holds
// 50 of 1,000 titles, and each user in reach of one plays titles back to back, by Zipf's law with exponent 0.6.
type Experiment struct {
	Stations int
	// Hours are the times at which the hit rates so far are read, in ascending order.
	Hours     []float64
	Scenarios int
	Seed      uint64
}

// Outcome is each policy's hit rate over the first Hours.
type Outcome struct {
	Stations int     `json:"stations"`
	Hours    float64 `json:"hours"`
	// Trivial has every station hold the most popular titles.
	Trivial Rate `json:"trivial"`
	// Coloring has a station of colour c hold the titles of ranks 50c to 50c+49.
	Coloring Rate `json:"coloring"`
	// Dynamic begins as Coloring. After a miss, the user's station of the
	// highest colour swaps its least popular title for the missed one.
	Dynamic Rate `json:"dynamic"`
	// Joint has each station in turn take its best content given the others', until none changes.
	Joint Rate `json:"joint"`
}

// Rate is the mean of the scenarios' hit rates, with its 95% interval by Student's t.
// For one scenario, Low and High equal the mean.
type Rate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Check reports the first field of e that is not valid.
func (e Experiment) Check() error {
	const mostStations, mostScenarios, mostHours, mostReadings = 1000, 100_000, 1000, 24
	switch {
	case e.Stations < 1 || e.Stations > mostStations:
		return fmt.Errorf("stations %d is not between 1 and %d", e.Stations, mostStations)
	case e.Scenarios < 1 || e.Scenarios > mostScenarios:
		return fmt.Errorf("scenarios %d is not between 1 and %d", e.Scenarios, mostScenarios)
	case len(e.Hours) < 1 || len(e.Hours) > mostReadings:
		return fmt.Errorf("hours has %d values, and needs from 1 to %d", len(e.Hours), mostReadings)
	case !slices.IsSorted(e.Hours):
		return errors.New("hours are not in ascending order")
	}
	for _, hours := range e.Hours {
		if !(hours > 0 && hours <= mostHours) {
			return fmt.Errorf("hours %v is not above 0 and at most %d", hours, mostHours)
		}
	}
	return nil
}

// FirstScenario returns the first of the scenarios that [Experiment.Run] plays.
func (e Experiment) FirstScenario() (Scenario, error) {
	if err := e.Check(); err != nil {
		return Scenario{}, err
	}
	return drawScenario(e.Stations, rand.New(e.source(0))), nil
}

// source gives each scenario its own numbers, so that it does not matter which core plays it.
func (e Experiment) source(scenario int) *rand.PCG {
	seeds := rand.NewPCG(e.Seed, uint64(e.Stations)<<32|uint64(scenario))
	return rand.NewPCG(seeds.Uint64(), seeds.Uint64())
}

// Run plays the scenarios on all cores, and returns an outcome for each of the hours.
// The outcomes do not depend on the number of cores.
func (e Experiment) Run(ctx context.Context) ([]Outcome, error) {
	if err := e.Check(); err != nil {
		return nil, err
	}
	demand, tallies := newZipf(), make([][]tally, e.Scenarios)
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), e.Scenarios) {
		workers.Go(func() {
			p := player{demand: demand}
			for i := int(taken.Add(1) - 1); i < e.Scenarios && ctx.Err() == nil; i = int(taken.Add(1) - 1) {
				source := e.source(i)
				tallies[i] = p.play(drawScenario(e.Stations, rand.New(source)), e.Hours, source)
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	outcomes := make([]Outcome, len(e.Hours))
	for i := range outcomes {
		outcomes[i] = e.outcome(tallies, i)
	}
	return outcomes, nil
}

func (e Experiment) outcome(tallies [][]tally, reading int) Outcome {
	rate := func(hits func(tally) uint64) Rate {
		rates := make([]float64, len(tallies))
		for i, scenario := range tallies {
			rates[i] = float64(hits(scenario[reading])) / float64(scenario[reading].requests)
		}
		return meanOf(rates)
	}
	return Outcome{
		Stations: e.Stations, Hours: e.Hours[reading],
		Trivial:  rate(func(t tally) uint64 { return t.trivial }),
		Coloring: rate(func(t tally) uint64 { return t.coloring }),
		Dynamic:  rate(func(t tally) uint64 { return t.dynamic }),
		Joint:    rate(func(t tally) uint64 { return t.joint }),
	}
}

func meanOf(rates []float64) Rate {
	if len(rates) == 1 {
		return Rate{rates[0], rates[0], rates[0]}
	}
	count := float64(len(rates))
	mean, deviation := stat.MeanStdDev(rates, nil)
	margin := distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(0.975) * stat.StdErr(deviation, count)
	return Rate{mean, max(mean-margin, 0), min(mean+margin, 1)}
}
