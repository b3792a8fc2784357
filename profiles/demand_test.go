package profiles_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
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

func TestDemandOfAViewerWhoHasSeenAllThatScoresWell(t *testing.T) {
	hd := []catalog.Rendition{{Resolution: 720, Size: 1}}
	c, err := catalog.New([]catalog.Title{{ID: "1", Renditions: hd}, {ID: "2", Renditions: hd}, {ID: "3", Renditions: hd}})
	if err != nil {
		t.Fatal(err)
	}
	ranker := profiles.NewRanker(c, profiles.NewGivenModel(c, nil), nil)
	demand := ranker.NewDemand()
	demand.Add(windowOf(ranker, viewer{query: profiles.Query{Device: 720, Count: 1}, profile: profiles.Profile{
		Ratings: profiles.History{{Title: 0}, {Title: 1}},
		Scores:  []profiles.Scored{{Title: 0, Value: 8}, {Title: 1, Value: 8}, {Title: 2, Value: 0}},
	}}), 1)
	if got, want := demand.Plays(), []float64{0, 0, 1}; !slices.EqualFunc(got, want, near) {
		t.Errorf("Plays = %v, want %v", got, want)
	}
}
