package joint_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// A pair is a row of two renditions.
type pair struct{ first, second int }

// pairsWithinTolerance returns every row that a viewer may be given.
func (s scenario) pairsWithinTolerance(viewer joint.Viewer, shares []float64) (pairs []pair) {
	c, layout := s.ranker.Catalog(), s.ranker.Model().Layout()
	scores := make([]float64, layout.Cohorts)
	s.ranker.Model().Score(viewer.Profile, scores)
	preference := func(v int) float64 {
		return scores[layout.Cohort[c.TitleOf(v)]] * profiles.Interest(c.RankOf(v), c.Rank(viewer.Device))
	}
	worth := func(p pair) float64 { return shares[0]*preference(p.first) + shares[1]*preference(p.second) }
	var best float64
	for first := range c.NumRenditions() {
		for second := range c.NumRenditions() {
			if c.TitleOf(first) != c.TitleOf(second) && preference(first) > 0 && preference(second) > 0 {
				pairs = append(pairs, pair{first, second})
				best = max(best, worth(pair{first, second}))
			}
		}
	}
	return slices.DeleteFunc(pairs, func(p pair) bool { return worth(p) < (1-viewer.Tolerance)*best-1e-13 })
}

// orderedOptimum tries every cache that fits, and every row for each viewer.
func (s scenario) orderedOptimum(t *rapid.T, capacity int64) (best float64) {
	c, shares, unprompted := s.ranker.Catalog(), profiles.SlotShares(2, s.lists.PositionDecay), s.audience(t).Unprompted()
	pairs := make([][]pair, len(s.viewers))
	for u, viewer := range s.viewers {
		if pairs[u] = s.pairsWithinTolerance(viewer, shares); len(pairs[u]) == 0 {
			t.Skip("a viewer likes only one title")
		}
	}
	held := make([]float64, c.NumRenditions()) // 1 for what is cached
	var extend func(next int, room int64, hits float64)
	extend = func(next int, room int64, unpromptedHits float64) {
		hits := unpromptedHits
		for u, viewer := range s.viewers {
			var most float64
			for _, p := range pairs[u] {
				most = max(most, shares[0]*held[p.first]+shares[1]*held[p.second])
			}
			hits += viewer.Weight * most
		}
		best = max(best, hits/float64(len(s.viewers)))
		for v := next; v < len(held); v++ {
			if size := c.Rendition(v).Size; size <= room {
				held[v] = 1
				extend(v+1, room-size, unpromptedHits+unprompted[v])
				held[v] = 0
			}
		}
	}
	extend(0, capacity, 0)
	return best
}

func TestOrderedPlanAndBoundEncloseTheOptimum(t *testing.T) {
	var planned, optimal float64
	rapid.Check(t, func(rt *rapid.T) {
		tolerance := rapid.SampledFrom([]float64{0.1, 0, 0.02, 0.3, 0.6}).Draw(rt, "tolerance")
		s := newScenario(rt, rapid.Uint64().Draw(rt, "seed"), 6, 5, tolerance)
		s.lists.PositionDecay = rapid.SampledFrom([]float64{0.8, 0, 2}).Draw(rt, "decay")
		capacity := 1e9 * rapid.Int64Range(0, 12).Draw(rt, "gigabytes")
		optimum := s.orderedOptimum(rt, capacity)
		plan := s.plan(t.Context(), rt, joint.Options{Policy: joint.Ordered, Capacity: capacity, Effort: 0.3})
		if plan.Used > capacity || plan.HitRate > optimum+epsilon || optimum > plan.UpperBound+epsilon {
			rt.Fatalf("used %d of %d; plan %v, optimum %v, bound %v", plan.Used, capacity, plan.HitRate, optimum, plan.UpperBound)
		}
		planned, optimal = planned+plan.HitRate, optimal+optimum
	})
	if planned < 0.95*optimal {
		t.Errorf("the plans reach %.3f of the optimum", planned/optimal)
	}
}

func TestOrderedIsNeverBelowRAViRWhereSlotsAreAlike(t *testing.T) {
	for _, tolerance := range []float64{0, 0.01, 0.1, 0.5} {
		for _, capacity := range []int64{10e9, 100e9} {
			s := newScenario(t, 3, 900, 60, tolerance)
			s.lists.Count = 3
			ravir := s.plan(t.Context(), t, joint.Options{Policy: joint.RAViR, Capacity: capacity, Gap: 0.01, Effort: 0.1})
			ordered := s.plan(t.Context(), t, joint.Options{Policy: joint.Ordered, Capacity: capacity, Gap: 0.01, Effort: 0.1})
			if ordered.HitRate < ravir.HitRate-epsilon {
				t.Errorf("tolerance %v, capacity %d: ordered has %v, and ravir %v", tolerance, capacity, ordered.HitRate, ravir.HitRate)
			}
		}
	}
}

// alternate is the plain planner: lists for the cache, and then a cache for the plays
// that those give, averaged with the round before. It returns its best hit rate.
func (s scenario) alternate(t *testing.T, capacity int64) (best float64) {
	a, shares := s.audience(t), profiles.SlotShares(s.lists.Count, s.lists.PositionDecay)
	values := a.Plays()
	for range 6 {
		forecast, err := a.WithForecast(values)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := forecast.Plan(t.Context(), joint.Options{Policy: joint.Popular, Capacity: capacity, Gap: 0.001, LooseBound: true})
		if err != nil {
			t.Fatal(err)
		}
		plays, cache := a.Unprompted(), s.ranker.Cache(plan.Cached)
		for _, viewer := range s.viewers {
			var taste profiles.Taste
			s.ranker.Score(viewer.Profile, &taste)
			for slot, item := range s.ranker.Window(&taste, s.lists.Query(viewer)).Ordered(cache).Items {
				plays[item.Rendition] += viewer.Weight * shares[slot]
			}
		}
		var hits float64
		for v := range roaring.Values(plan.Cached) {
			hits += plays[v]
		}
		best = max(best, hits/float64(len(s.viewers)))
		for v := range values {
			values[v] = (values[v] + plays[v]) / 2
		}
	}
	return best
}

func TestOrderedBeatsTheAlternationOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := newScenario(t, 5, 300, 200, 0.03)
	s.lists = joint.Lists{Count: 10, PositionDecay: 0.8}
	options := joint.Options{Policy: joint.Ordered, Capacity: 80e9}
	plan := s.plan(t.Context(), t, options)
	if plain := s.alternate(t, options.Capacity); plan.HitRate <= plain {
		t.Errorf("the plan has %v, and the alternation %v", plan.HitRate, plain)
	}
	if hits := plan.Prompted.Hits + plan.Unprompted.Hits; math.Abs(hits-plan.HitRate) > epsilon || plan.Quality < 0.97 || plan.Quality == 1 {
		t.Errorf("the traffic has %v hits of %v, at quality %v", hits, plan.HitRate, plan.Quality)
	}
	runtime.GOMAXPROCS(3)
	if other := s.plan(t.Context(), t, options); !reflect.DeepEqual(other, plan) {
		t.Error("three cores give another plan than one")
	}

	options.Start, options.Effort = plan.Cached, 0.01
	if warm := s.plan(t.Context(), t, options); warm.HitRate < plan.HitRate {
		t.Errorf("a warm start from %v gives %v", plan.HitRate, warm.HitRate)
	}
}
