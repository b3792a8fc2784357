package profiles_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestDemandAgreesWithTwin(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		demand := w.ranker.NewDemand()
		fork := demand.Fork()
		want := make([]float64, w.catalog.NumRenditions())
		for range viewersPerWorld {
			v := drawViewer(t, w.catalog)
			plays := rapid.SampledFrom([]float64{1, 0.3, 12, 0}).Draw(t, "plays")
			floats.AddScaled(want, plays, newTwin(w, v).demand())
			if rapid.Bool().Draw(t, "forked") {
				fork.Add(windowOf(w.ranker, v), plays)
			} else {
				demand.Add(windowOf(w.ranker, v), plays)
			}
		}
		demand.Join(fork)
		if got := demand.Plays(); !slices.EqualFunc(got, want, near) || !within(got, floats.Sum(want)+roundingError) {
			t.Fatalf("Plays = %v, want %v", got, want)
		}
		if got := demand.Fork().Plays(); !within(got, 0) {
			t.Fatalf("a fork starts with %v", got)
		}
	})
}
