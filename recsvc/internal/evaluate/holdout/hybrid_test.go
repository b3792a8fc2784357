package holdout

import (
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// hybridTrial trains the hybrid model on the split by user, and judges its ranking.
func hybridTrial(t *testing.T, d *dataset.Dataset) (trial, RankingRow) {
	t.Helper()
	parts, err := ByUser.divide(d, time.Time{})
	if err != nil {
		t.Fatal(err)
	}
	s := plans.Defaults()
	s.Model, s.Count, s.IncludeSeen = "hybrid", 3, false
	ranker, err := evaluate.Train(t.Context(), parts.training, s.Model)
	if err != nil {
		t.Fatal(err)
	}
	ranking, err := parts.rank(t.Context(), s.Model, byModel(ranker.Model(), parts.byRatings()), s.Seed)
	if err != nil {
		t.Fatal(err)
	}
	return trial{settings: s, parts: parts, ranker: ranker, replay: newReplay(parts, parts.training.Complete(s.Assumptions()), s.Lists()), stepped: func() {}}, ranking
}

func wantAtLeast(t *testing.T, name string, got, least float64) {
	t.Helper()
	t.Logf("%s = %.4f", name, got)
	if !(got >= least) {
		t.Errorf("%s = %v, want at least %v", name, got, least)
	}
}

func TestHybridMeetsItsTargetsOnMovieLens(t *testing.T) {
	tr, ranking := hybridTrial(t, evaluatetest.Load(t, catalogtest.Data(t)...))
	evaluatetest.WantNear(t, "users", float64(ranking.RelevantUsers), 591, 0)
	wantAtLeast(t, "NDCG@10", ranking.NDCG.Value, 0.135)

	tr.classes = tr.replay.classes()
	if err := tr.replay.modelDemand(t.Context(), tr.ranker, tr.classes); err != nil {
		t.Fatal(err)
	}
	grid := Default().Grid
	grid.Tolerances, grid.Capacities = []float64{0.1}, []int64{500e9}
	grid.Policies = []joint.Policy{joint.RAViR, joint.Popular, joint.Blind}
	plans, err := tr.plans(t.Context(), grid)
	if err != nil {
		t.Fatal(err)
	}
	ravir, popular, blind := plans[0], plans[1], plans[2]
	// A sharper model spreads its lists over more titles, so a policy is judged against blind with the same model.
	wantAtLeast(t, "origin plays saved", 1-(1-ravir.ReplayedHitRate.Value)/(1-blind.ReplayedHitRate.Value), 0.124)
	wantAtLeast(t, "hit rate over popular's", ravir.ReplayedHitRate.Value/popular.ReplayedHitRate.Value, 1.85)
	wantAtLeast(t, "precision@3 kept", ravir.Precision.Value/popular.Precision.Value, 0.95)
}

func TestHybridBeatsMostRatedOnASample(t *testing.T) {
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Size{Users: 600, Titles: 500, Ratings: 30_000}, 1); err != nil {
		t.Fatal(err)
	}
	tr, ranking := hybridTrial(t, evaluatetest.Load(t, dir))
	baseline, err := tr.parts.rank(t.Context(), mostRated, tr.parts.byRatings(), tr.settings.Seed)
	if err != nil {
		t.Fatal(err)
	}
	if got, plain := ranking.NDCG.Value, baseline.NDCG.Value; !(got > plain) {
		t.Errorf("NDCG@10 = %v, want more than the %v of %s", got, plain, mostRated)
	}
}
