package evaluate

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

func smallHoldout(t *testing.T) (Holdout, *dataset.Dataset) {
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 120, Ratings: 1200}, 1); err != nil {
		t.Fatal(err)
	}
	h := DefaultHoldout()
	h.Grid.Tolerances, h.Grid.Capacities, h.Settings.Gap = []float64{0.1}, []int64{40e9}, 0.05
	return h, load(t, dir)
}

func runSplit(t *testing.T, h Holdout, split Split, d *dataset.Dataset) SplitResult {
	t.Helper()
	h.Splits = []Split{split}
	result, err := h.Run(t.Context(), d, nil)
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
	h, d := smallHoldout(t)
	for _, split := range h.Splits {
		parts, err := split.divide(d, time.Time{})
		if err != nil {
			t.Fatal(err)
		}
		h.Cutoff = parts.cutoff
		before, after := runSplit(t, h, split, d), runSplit(t, h, split, changeHeldOut(parts))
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
	h, d := smallHoldout(t)
	h.Models = []string{"genre"}
	gain := runSplit(t, h, ByUser, d).Weights[0]
	for u := range d.Users {
		d.Users[u].Weight = &gain.Weight
	}
	plans := runSplit(t, h, ByUser, d).Plans
	wantNear(t, "gain", gain.Gain.Value, plans[0].ReplayedHitRate.Value/plans[1].ReplayedHitRate.Value, 1e-12)
}

func TestHoldoutOnMovieLens(t *testing.T) {
	h, d := DefaultHoldout(), load(t, catalogtest.Data(t)...)
	h.Models, h.Settings.Model, h.Settings.Capacity, h.Settings.Gap = []string{"genre"}, "genre", 1000e9, 0.02
	h.Grid.Tolerances, h.Grid.Capacities = []float64{0.1}, []int64{1000e9}
	got := runSplit(t, h, ByUser, d)

	// These figures are those of a separate NumPy program.
	genre, baseline, ravir, popular := got.Rankings[0], got.Rankings[1], got.Plans[0], got.Plans[1]
	wantNear(t, "users", float64(genre.RelevantUsers), 591, 0)
	wantNear(t, "genre NDCG", genre.NDCG.Value, 0.006, 0.0005)
	wantNear(t, "most rated NDCG", baseline.NDCG.Value, 0.074, 0.0005)
	wantNear(t, "ravir's share of requests", ravir.ReplayedUnprompted.Value, 0.02, 0.01)
	wantNear(t, "popular's share of requests", popular.ReplayedUnprompted.Value, 0.26, 0.01)

	// Every user has a request, so the modelled hit rate is the plan's own.
	parts, _ := ByUser.divide(d, time.Time{})
	h.Grid.Policies = []joint.Policy{joint.RAViR}
	sweep, err := Sweep{Settings: h.Settings, Grid: h.Grid}.Run(t.Context(), parts.training, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "modelled hit rate", *ravir.ModelledHitRate, sweep.Rows[0].HitRate, 1e-9)
}
