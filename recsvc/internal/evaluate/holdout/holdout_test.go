package holdout

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

func smallExperiment(t *testing.T) (Experiment, *dataset.Dataset) {
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 120, Ratings: 1200}, 1); err != nil {
		t.Fatal(err)
	}
	e := Default()
	e.Grid.Tolerances, e.Grid.Capacities, e.Settings.Gap = []float64{0.1}, []int64{40e9}, 0.05
	return e, evaluatetest.Load(t, dir)
}

func runSplit(t *testing.T, e Experiment, split Split, d *dataset.Dataset) SplitResult {
	t.Helper()
	e.Splits = []Split{split}
	result, err := e.Run(t.Context(), d, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result.Splits[0]
}

// changeHeldOut returns the dataset with other titles and stars in its held-out ratings.
func changeHeldOut(parts division) *dataset.Dataset {
	d := *parts.training
	d.Users = slices.Clone(d.Users)
	for u, heldOut := range parts.heldOut {
		taken := map[int32]bool{}
		ratings := slices.Clone(d.Users[u].Ratings)
		for _, rated := range ratings {
			taken[rated.Title] = true
		}
		for _, rated := range heldOut {
			for rated.Title = int32(len(d.Catalog.Titles()) - 1); taken[rated.Title]; {
				rated.Title--
			}
			rated.Value, rated.Time, taken[rated.Title] = 5.5-rated.Value, rated.Time+1, true
			ratings = append(ratings, rated)
		}
		slices.SortFunc(ratings, func(a, b profiles.Rated) int { return int(a.Title - b.Title) })
		d.Users[u].Ratings = ratings
	}
	return &d
}

func TestHeldOutRatingsReachNoPlan(t *testing.T) {
	e, d := smallExperiment(t)
	for _, split := range e.Splits {
		parts, err := split.divide(d, time.Time{})
		if err != nil {
			t.Fatal(err)
		}
		e.Cutoff = parts.cutoff
		before, after := runSplit(t, e, split, d), runSplit(t, e, split, changeHeldOut(parts))
		planned := func(p PlanRow) []*float64 {
			return []*float64{p.ModelledHitRate, p.ModelledUnprompted, &p.Coverage, &p.MeanDistortion, &p.WorstDistortion, &p.Satisfaction}
		}
		for i, a := range before.Plans {
			b := after.Plans[i]
			if !reflect.DeepEqual(planned(a), planned(b)) {
				t.Errorf("by %s, %s, %s: the plan changed with the held-out ratings", split, a.Model, a.Policy)
			}
			if *a.ReplayedHitRate == *b.ReplayedHitRate {
				t.Errorf("by %s, %s, %s: the replay did not change", split, a.Model, a.Policy)
			}
		}
	}
}

func TestGainIsThatOfUsersWithTheWeight(t *testing.T) {
	e, d := smallExperiment(t)
	e.Models = []string{"genre"}
	gain := runSplit(t, e, ByUser, d).Weights[0]
	for u := range d.Users {
		d.Users[u].Weight = &gain.Weight
	}
	plans := runSplit(t, e, ByUser, d).Plans
	evaluatetest.WantNear(t, "gain", gain.Gain.Value, plans[0].ReplayedHitRate.Value/plans[1].ReplayedHitRate.Value, 1e-12)
}

func TestHoldoutOnMovieLens(t *testing.T) {
	e, d := Default(), evaluatetest.Load(t, catalogtest.Data(t)...)
	e.Models, e.Settings.Model, e.Settings.Capacity, e.Settings.Gap = []string{"genre"}, "genre", 1000e9, 0.02
	e.Grid.Tolerances, e.Grid.Capacities = []float64{0.1}, []int64{1000e9}
	got := runSplit(t, e, ByUser, d)

	// These figures are those of a separate NumPy program.
	genre, baseline, ravir, popular := got.Rankings[0], got.Rankings[1], got.Plans[0], got.Plans[1]
	evaluatetest.WantNear(t, "users", float64(genre.RelevantUsers), 591, 0)
	evaluatetest.WantNear(t, "genre NDCG", genre.NDCG.Value, 0.006, 0.0005)
	evaluatetest.WantNear(t, "most rated NDCG", baseline.NDCG.Value, 0.074, 0.0005)
	evaluatetest.WantNear(t, "ravir's share of requests", ravir.ReplayedUnprompted.Value, 0.02, 0.01)
	evaluatetest.WantNear(t, "popular's share of requests", popular.ReplayedUnprompted.Value, 0.26, 0.01)

	// Every user has a request, so the modelled hit rate is the plan's own.
	parts, _ := ByUser.divide(d, time.Time{})
	e.Grid.Policies = []joint.Policy{joint.RAViR}
	swept, err := sweep.Experiment{Settings: e.Settings, Grid: e.Grid}.Run(t.Context(), parts.training, nil)
	if err != nil {
		t.Fatal(err)
	}
	evaluatetest.WantNear(t, "modelled hit rate", *ravir.ModelledHitRate, swept.Rows[0].HitRate, 1e-9)
}

func TestPlaysWithoutRatingsAreJudged(t *testing.T) {
	// Each user's fifth play is held out. The last two users gave theirs up.
	plays := "userId,movieId,timestamp,seconds\n"
	for user := range 8 {
		for i := range 5 {
			seconds := 3000
			if user >= 6 && i == 4 {
				seconds = 10
			}
			plays += fmt.Sprintf("%d,%d,%d,%d\n", user, user+i, 1700000000+i, seconds)
		}
	}
	e := Default()
	e.Grid.Tolerances, e.Grid.Capacities = []float64{0.1}, []int64{40e9}
	got := runSplit(t, e, ByUser, evaluatetest.Load(t, evaluatetest.Files{"plays.csv": plays}.Write(t)))
	if got.HeldOutRatings != 8 || got.Rankings[0].RelevantUsers != 6 {
		t.Errorf("%d plays are held out, and %d users have a relevant one", got.HeldOutRatings, got.Rankings[0].RelevantUsers)
	}
}
