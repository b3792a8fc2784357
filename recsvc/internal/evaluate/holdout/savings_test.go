package holdout

import (
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestFiguresWeighSlotsByHand(t *testing.T) {
	c, err := catalog.New([]catalog.Title{
		{ID: "0", Name: "A", Renditions: []catalog.Rendition{{Resolution: 480, Size: 3}}},
		{ID: "1", Name: "B", Renditions: []catalog.Rendition{{Resolution: 480, Size: 1}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	parts := division{
		training: &dataset.Dataset{Catalog: c, Users: []dataset.User{{}}},
		heldOut:  []profiles.History{{{Title: 0, Value: 5, Time: 1}}},
	}
	// The two slots draw 2/3 and 1/3. The cached title is moved to the front, and the liked one to the back.
	settings, users := plans.Settings{Count: 2, PositionDecay: 1}, []joint.Viewer{{Device: 480, Weight: 0.5, Tolerance: 0.1}}
	liked, cached := profiles.Item{Title: 0, Rendition: 0, Score: 1}, profiles.Item{Title: 1, Rendition: 1, Score: 0.5}
	judge := trial{settings: settings, parts: parts, replay: newReplay(parts, users, settings.Lists())}
	serve := func(items ...profiles.Item) service {
		lists := []profiles.List{{Items: items}}
		return service{users: users, lists: lists, outcomes: judge.replay.runPlan(lists, roaring.BitmapOf(1))}
	}
	f := judge.figures(judge.replay.classes()[0], comparison{service: serve(cached, liked), blind: serve(liked, cached)})

	evaluatetest.WantNear(t, "hit rate", f.ReplayedHitRate.Value, 1.0/3, 1e-12)
	evaluatetest.WantNear(t, "plays saved", f.PlaysSaved.Value, 1-(2.0/3)/(5.0/6), 1e-12)
	evaluatetest.WantNear(t, "bytes saved", f.BytesSaved.Value, 1-2/2.5, 1e-12)
	evaluatetest.WantNear(t, "precision", f.Precision.Value, 1.0/3, 1e-12)
	evaluatetest.WantNear(t, "quality kept", f.QualityKept.Value, 0.5, 1e-12)
	evaluatetest.WantNear(t, "distortion", f.MeanDistortion, 0.2, 1e-12)
	evaluatetest.WantNear(t, "lists past the tolerance", f.PastTolerance, 1, 0)
}

func TestLargestToleranceIgnoresALuckyLaterOne(t *testing.T) {
	point := func(tolerance, kept, saved float64) PlanRow {
		row := PlanRow{Tolerance: tolerance}
		row.QualityKept, row.PlaysSaved = &stats.Estimate{Value: kept, Low: kept - 0.03}, &stats.Estimate{Value: saved}
		return row
	}
	curve := []PlanRow{point(0.01, 0.99, 0.1), point(0.02, 0.96, 0.2), point(0.04, 0.92, 0.3), point(0.08, 0.97, 0.4)}
	advice := largestTolerance(curve, 0.95)
	evaluatetest.WantNear(t, "tolerance", *advice.Tolerance, 0.02, 0)
	evaluatetest.WantNear(t, "sure tolerance", *advice.SureTolerance, 0.01, 0)
	evaluatetest.WantNear(t, "the crossing's tolerance", advice.Crossing.Tolerance, 0.025, 1e-12)
	evaluatetest.WantNear(t, "the crossing's saving", advice.Crossing.PlaysSaved, 0.225, 1e-12)
	if all := largestTolerance(curve, 0.9); *all.Tolerance != 0.08 || all.Crossing != nil {
		t.Errorf("where all keep the share: %+v", all)
	}
	if none := largestTolerance(curve, 1); none.Tolerance != nil || none.SureTolerance != nil {
		t.Errorf("where none keeps the share: %+v", none)
	}
}

func TestVariedRowsAreThoseOfARunWithThatSetting(t *testing.T) {
	e, d := smallExperiment(t)
	e.Models, e.Grid.Policies, e.Settings.PositionDecay = []string{"genre"}, []joint.Policy{joint.Ordered}, 0.8
	e.FollowRates, e.ResolutionWeights = []float64{0.3}, []float64{0, 1}
	varied := runSplit(t, e, ByUser, d)
	if ordered := varied.Plans[0]; ordered.PastTolerance != 0 || ordered.PlaysSaved.Value <= 0 {
		t.Errorf("ordered saved %v, with %v of its lists past the tolerance", ordered.PlaysSaved, ordered.PastTolerance)
	}

	following := runSplit(t, e, ByUser, evaluate.Following(d, 0.3)).Plans[0]
	evaluatetest.WantNear(t, "plays saved at a follow rate", varied.FollowRates[0].PlaysSaved.Value, following.PlaysSaved.Value, 1e-12)

	e.Settings.ResolutionWeight = 0
	lenient, rows := runSplit(t, e, ByUser, d).Plans[0], varied.ResolutionWeights
	evaluatetest.WantNear(t, "satisfaction at weight 0", rows[0].Satisfaction, lenient.Satisfaction, 1e-12)
	evaluatetest.WantNear(t, "satisfaction at weight 1", rows[2].Satisfaction, varied.Plans[0].Satisfaction, 1e-12)
	if rows[0].Satisfaction >= rows[2].Satisfaction {
		t.Errorf("satisfaction is %v at weight 0 and %v at weight 1", rows[0].Satisfaction, rows[2].Satisfaction)
	}
}
