package holdout

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestFiguresByHand(t *testing.T) {
	// Renditions 0 to 5 are titles 0 to 2 at 480p and 1080p; 6 is title 3, at 1080p only.
	both := []catalog.Rendition{{Resolution: 480, Size: 1}, {Resolution: 1080, Size: 2}}
	c, err := catalog.New([]catalog.Title{
		{ID: "0", Name: "A", Renditions: both}, {ID: "1", Name: "B", Renditions: both}, {ID: "2", Name: "C", Renditions: both},
		{ID: "3", Name: "D", Renditions: []catalog.Rendition{{Resolution: 1080, Size: 6}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	parts := division{
		training: &dataset.Dataset{Catalog: c, Users: []dataset.User{{}, {}, {Ratings: profiles.History{{Title: 0, Time: 1}}}}},
		heldOut: []profiles.History{
			{{Title: 1, Value: 4, Time: 2}, {Title: 2, Value: 3.5, Time: 3}, {Title: 3, Value: 5, Time: 4}},
			{{Title: 0, Value: 2, Time: 5}, {Title: 3, Value: 5, Time: 6}}, // The second cannot be played.
			nil,
		},
	}
	users := []joint.Viewer{{Device: 1080, Weight: 0.5}, {Device: 480, Weight: 0.2}, {Device: 1080, Weight: 1}}
	lists := []profiles.List{
		{Items: []profiles.Item{{Title: 0, Rendition: 1}, {Title: 1, Rendition: 3}}, Distortion: 0.09},
		{Items: []profiles.Item{{Title: 3, Rendition: 6}, {Title: 0, Rendition: 0}}},
		{},
	}
	r, cached := newReplay(parts, users, joint.Lists{Count: 2}), roaring.BitmapOf(0, 1, 6)
	judge := trial{settings: plans.Settings{Count: 2}, parts: parts, replay: r}
	classes := r.classes()
	classes[0].plays, classes[0].weightedPlays = []float64{1, 0, 0, 0.5, 0, 0, 0.5}, []float64{0.8, 0, 0, 0.25, 0, 0, 0.25}
	planned := service{users: users, cached: cached, lists: lists, outcomes: r.runPlan(lists, cached)}
	f := judge.figures(classes[0], comparison{service: planned, blind: planned})

	second := 1 / math.Log2(3)
	for name, pair := range map[string][2]float64{
		"hit rate":            {f.ReplayedHitRate.Value, (0.5/2 + 0.5/3 + 0.2/2 + 0.8) / 2},
		"unprompted":          {f.ReplayedUnprompted.Value, (1.0/3 + 1) / 2},
		"modelled":            {*f.ModelledHitRate, (0.5/2 + 0.2/2 + 0.8 + 0.25) / 2},
		"modelled unprompted": {*f.ModelledUnprompted, 0.75},
		"byte hit rate":       {f.ByteHitRate.Value, (0.25*2 + 0.5*6/3 + 0.1 + 0.8) / (0.25*4 + 0.5*10/3 + 0.1*7 + 0.8)},
		"ndcg":                {f.NDCG.Value, second / (1 + second) / 2},
		"precision":           {f.Precision.Value, 0.25},
		"recall":              {f.Recall.Value, 0.25},
		"coverage":            {f.Coverage, 0.5},
		"mean distortion":     {f.MeanDistortion, 0.03},
		"worst distortion":    {f.WorstDistortion, 0.09},
		"satisfaction":        {f.Satisfaction, 0.75},
	} {
		evaluatetest.WantNear(t, name, pair[0], pair[1], 1e-12)
	}

	// Warmed with rendition 1, the LRU hits that, and then only what a list has just brought in.
	reactive := comparison{service: service{users: users, lists: lists, outcomes: r.runLRU(lists, 4)}, blind: planned}
	evaluatetest.WantNear(t, "lru at 480p", judge.figures(classes[1], reactive).ReplayedHitRate.Value, 0.8, 1e-12)
	evaluatetest.WantNear(t, "lru at 1080p", judge.figures(classes[2], reactive).ReplayedHitRate.Value, 0.5/2+0.5/3, 1e-12)
}

func TestBestUnseenMatchesSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scores := rapid.SliceOf(rapid.SampledFrom([]float64{0, 0.5, 1})).Draw(t, "scores")
		var seen profiles.History
		var want []int
		for title := range scores {
			if rapid.Bool().Draw(t, "seen") {
				seen = append(seen, profiles.Rated{Title: int32(title)})
			} else {
				want = append(want, title)
			}
		}
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
		if got := bestUnseen(scores, seen, 3); !slices.Equal(got, want[:min(3, len(want))]) {
			t.Fatalf("got %v of %v", got, want)
		}
	})
}
