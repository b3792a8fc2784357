package profiles_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// models lists what must keep the contract of [profiles.Model], and agree with
// the twin when a ranker uses it.
var models = []struct {
	name string
	draw func(*rapid.T, *catalog.Catalog) profiles.Model
}{
	{"genre", drawGenreModel},
	{"hybrid", drawHybridModel},
	{"given", drawGivenModel},
	{"prior", drawPriorModel},
}

func forEachModel(t *testing.T, property func(*rapid.T, world)) {
	for _, model := range models {
		t.Run(model.name, rapid.MakeCheck(func(t *rapid.T) { property(t, drawWorld(t, model.draw)) }))
	}
}

func drawGenreModel(_ *rapid.T, c *catalog.Catalog) profiles.Model { return profiles.NewGenreModel(c) }

// drawHybridModel trains on no viewers, on too few to tune by, or on enough.
func drawHybridModel(t *rapid.T, c *catalog.Catalog) profiles.Model {
	viewers := rapid.SampledFrom([]int{20, 60, 0, 3}).Draw(t, "viewers")
	histories := profiles.RandomHistories(rapid.Uint64().Draw(t, "seed"), viewers, len(c.Titles()))
	h, err := profiles.TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	return h.Model(c)
}

func drawGivenModel(t *rapid.T, c *catalog.Catalog) profiles.Model {
	n, most := len(c.Titles()), rapid.IntRange(0, 3).Draw(t, "most views")
	return profiles.NewGivenModel(c, rapid.SliceOfN(rapid.IntRange(0, most), n, n).Draw(t, "past views"))
}

// priorModel uses what the genre model does not: a prior, best renditions, a
// cohort for each title, and demand that differs from the scores.
type priorModel struct {
	layout profiles.Layout
	levels []int
}

func drawPriorModel(t *rapid.T, c *catalog.Catalog) profiles.Model {
	n := len(c.Titles())
	m := priorModel{levels: rapid.SliceOfN(rapid.IntRange(0, 6), n, n).Draw(t, "levels"), layout: profiles.Layout{
		Cohorts:       n,
		Prior:         rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0.1, 7, 0}), n, n).Draw(t, "prior"),
		BestRendition: rapid.Bool().Draw(t, "best rendition"),
	}}
	for title := range n {
		m.layout.Cohort = append(m.layout.Cohort, int32(n-1-title))
	}
	return m
}

func (m priorModel) Layout() profiles.Layout { return m.layout }

func (m priorModel) Score(p profiles.Profile, scores []float64) {
	for cohort, level := range m.levels {
		scores[cohort] = float64((level+1)*len(p.Ratings)%7) / 6
	}
}

func (priorModel) Demand(scores, demand []float64) {
	for cohort, score := range scores {
		demand[cohort] = 0.1 + score*score
	}
}

func TestModelLaysOutEveryTitle(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		layout, titles := w.model.Layout(), len(w.catalog.Titles())
		if len(layout.Cohort) != titles || layout.Prior != nil && len(layout.Prior) != titles || !within(layout.Prior, math.MaxFloat64) {
			t.Fatalf("layout %+v does not fit %d titles", layout, titles)
		}
		for title, cohort := range layout.Cohort {
			if cohort < 0 || int(cohort) >= layout.Cohorts {
				t.Fatalf("title %d is in cohort %d of %d", title, cohort, layout.Cohorts)
			}
			if first := slices.Index(layout.Cohort, cohort); !slices.Equal(w.catalog.GenresOf(first), w.catalog.GenresOf(title)) {
				t.Fatalf("titles %d and %d share a cohort but not their genres", first, title)
			}
		}
	})
}

func within(values []float64, most float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return !(value >= 0 && value <= most) })
}

// outputs hands the model slices full of NaN, which it must overwrite.
func outputs(m profiles.Model, p profiles.Profile) (scores, demand []float64) {
	scores = slices.Repeat([]float64{math.NaN()}, m.Layout().Cohorts)
	demand = slices.Clone(scores)
	m.Score(p, scores)
	m.Demand(scores, demand)
	return scores, demand
}

func TestModelFillsItsOutputsWithinRange(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		if scores, demand := outputs(w.model, drawProfile(t, w.catalog)); !within(scores, 1) || !within(demand, math.MaxFloat64) {
			t.Fatalf("scores %v, demand %v", scores, demand)
		}
		if scores, _ := outputs(w.model, profiles.Profile{}); !within(scores, 0) {
			t.Fatalf("an empty profile scores %v", scores)
		}
	})
}

func TestModelIsRepeatableAcrossGoroutines(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		var running sync.WaitGroup
		for range 3 {
			p := drawProfile(t, w.catalog)
			ratings := slices.Clone(p.Ratings)
			wantScores, wantDemand := outputs(w.model, p)
			running.Go(func() {
				scores, demand := outputs(w.model, p)
				if !slices.Equal(scores, wantScores) || !slices.Equal(demand, wantDemand) || !slices.Equal(ratings, p.Ratings) {
					t.Errorf("scoring %v again gives another result, or changes it", ratings)
				}
			})
		}
		running.Wait()
	})
}

func TestGenreModelScoresByCosine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawCatalog(t)
		vectorOf := func(title int) []float64 {
			vector := make([]float64, len(c.Genres()))
			for _, genre := range c.GenresOf(title) {
				vector[genre] = 1 / float64(len(c.GenresOf(title)))
			}
			return vector
		}
		p, user := drawProfile(t, c), make([]float64, len(c.Genres()))
		for _, rated := range p.Ratings {
			floats.AddScaled(user, float64(rated.Value), vectorOf(int(rated.Title)))
		}
		if got := profiles.GenreVector(c, p); !floats.EqualApprox(got, user, roundingError) {
			t.Fatalf("GenreVector = %v, want %v", got, user)
		}

		model := profiles.NewGenreModel(c)
		scores, demand := outputs(model, p)
		for title, cohort := range model.Layout().Cohort {
			want := floats.Dot(user, vectorOf(title))
			if want > 0 {
				want /= floats.Norm(user, 2) * floats.Norm(vectorOf(title), 2)
			}
			if !near(scores[cohort], want) || !near(demand[cohort], want) {
				t.Fatalf("title %d has score %v and demand %v, want %v", title, scores[cohort], demand[cohort], want)
			}
		}
	})
}

func near(a, b float64) bool { return math.Abs(a-b) <= roundingError }
