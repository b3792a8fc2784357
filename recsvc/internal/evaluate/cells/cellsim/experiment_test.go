package cellsim

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func run(t testing.TB, e Experiment) []Outcome {
	t.Helper()
	outcomes, err := e.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return outcomes
}

// The reference is a separate simulation of 150 scenarios, good to 0.005.
func TestRatesMatchTheReference(t *testing.T) {
	for stations, want := range map[int][4]float64{
		10:  {0.267, 0.270, 0.273, 0.284},
		30:  {0.267, 0.291, 0.302, 0.331},
		100: {0.267, 0.438, 0.446, 0.504},
	} {
		o := run(t, Experiment{Stations: stations, Hours: []float64{12}, Scenarios: 1000, Seed: 1})[0]
		t.Logf("%.4f", []Rate{o.Trivial, o.Coloring, o.Dynamic, o.Joint})
		for i, got := range []Rate{o.Trivial, o.Coloring, o.Dynamic, o.Joint} {
			if !(math.Abs(got.Value-want[i]) <= 0.01) {
				t.Errorf("%d stations, policy %d: got %.4f, want %v", stations, i, got.Value, want[i])
			}
		}
		if o.Joint.Value < want[3] {
			t.Errorf("%d stations: joint is %.4f, below %v", stations, o.Joint.Value, want[3])
		}
	}
}

func TestOutcomeDependsOnNeitherCoresNorOtherHours(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := run(t, Experiment{Stations: 40, Hours: []float64{3}, Scenarios: 30, Seed: 7})
	runtime.GOMAXPROCS(5)
	if got := run(t, Experiment{Stations: 40, Hours: []float64{1, 3, 6}, Scenarios: 30, Seed: 7}); got[1] != want[0] {
		t.Errorf("got %+v, want %+v", got[1], want[0])
	}
	if other := run(t, Experiment{Stations: 40, Hours: []float64{3}, Scenarios: 30, Seed: 8}); slices.Equal(other, want) {
		t.Error("the seed has no effect")
	}
}

func TestExtremeSettingsGiveRates(t *testing.T) {
	for _, e := range []Experiment{{1, []float64{1e-300}, 200, 1}, {1000, []float64{1}, 1, 1}} {
		o := run(t, e)[0]
		for _, r := range []Rate{o.Trivial, o.Coloring, o.Dynamic, o.Joint} {
			if !(0 <= r.Low && r.Low <= r.Value && r.Value <= r.High && r.High <= 1) {
				t.Errorf("%+v: got %+v", e, r)
			}
		}
	}
}

func TestIntervalIsStudents(t *testing.T) {
	const margin = 4.302653 * 0.1 / 1.7320508 // t(0.975, 2) from a table
	if got := meanOf([]float64{0.4, 0.5, 0.6}); math.Abs(got.Low-0.5+margin) > 1e-6 || math.Abs(got.High-0.5-margin) > 1e-6 {
		t.Errorf("got %+v", got)
	}
}

func TestBadSettingsAndCancelling(t *testing.T) {
	for want, e := range map[string]Experiment{
		"stations 0":  {0, []float64{1}, 1, 1},
		"scenarios 0": {1, []float64{1}, 0, 1},
		"0 values":    {1, nil, 1, 1},
		"hours NaN":   {1, []float64{math.NaN()}, 1, 1},
		"ascending":   {1, []float64{2, 1}, 1, 1},
	} {
		if _, err := e.Run(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (Experiment{100, []float64{1000}, 100_000, 1}).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkHundredScenarios(b *testing.B) {
	for b.Loop() {
		run(b, Experiment{Stations: 100, Hours: []float64{12}, Scenarios: 100, Seed: 1})
	}
}
