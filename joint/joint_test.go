package joint_test

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/joint/internal/cbctest"
	"github.com/recsvc/recsvc/profiles"
)

const epsilon = 1e-9

type scenario struct {
	ranker  *profiles.Ranker
	viewers []joint.Viewer
	lists   joint.Lists
}

// newScenario draws viewers who have each rated the first title, which has a genre, and a few more.
func newScenario(t rapid.TB, seed uint64, titles, viewers int, tolerance float64) scenario {
	random := rand.New(rand.NewPCG(seed, 0))
	var all []catalog.Title
	for i := range titles {
		title := catalog.Title{ID: strconv.Itoa(i), Renditions: catalog.SimulateRenditions(strconv.Itoa(i), seed)}
		for g, genre := range []string{"Drama", "Comedy", "Action", "Horror", "Crime"} {
			if random.IntN(3) == 0 || i == 0 && g == 0 {
				title.Genres = append(title.Genres, genre)
			}
		}
		all = append(all, title)
	}
	s := scenarioOf(t, all)
	for u := range viewers {
		drawn := profiles.SimulateUser(strconv.Itoa(u), seed)
		viewer := joint.Viewer{Device: drawn.MaxResolution, Weight: *drawn.Weight, Tolerance: tolerance}
		for title := range titles {
			if title == 0 || random.IntN(titles) < 3 {
				viewer.Profile.Ratings = append(viewer.Profile.Ratings, profiles.Rated{Title: int32(title), Value: float32(1 + random.IntN(5))})
			}
		}
		s.viewers = append(s.viewers, viewer)
	}
	return s
}

func scenarioOf(t rapid.TB, titles []catalog.Title) scenario {
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	return scenario{ranker: profiles.NewRanker(c, profiles.NewGenreModel(c), nil), lists: joint.Lists{Count: 2, IncludeSeen: true}}
}

func (s scenario) plan(ctx context.Context, t rapid.TB, o joint.Options) *joint.Plan {
	t.Helper()
	plan, err := s.audience(t).Plan(ctx, o)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func (s scenario) audience(t rapid.TB) *joint.Audience {
	t.Helper()
	a, err := joint.NewAudience(context.Background(), s.ranker, s.viewers, s.lists)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// figures works out H and S from a full row of preferences for each viewer.
func (s scenario) figures(cached *roaring.Bitmap, lists []profiles.List) (hitRate, satisfaction float64) {
	c, layout, items := s.ranker.Catalog(), s.ranker.Model().Layout(), 0
	for u, viewer := range s.viewers {
		scores := make([]float64, layout.Cohorts)
		s.ranker.Model().Score(viewer.Profile, scores)
		interest := func(v int) float64 { return profiles.Interest(c.RankOf(v), c.Rank(viewer.Device)) }
		var all, held float64
		for v := range c.NumRenditions() {
			preference := scores[layout.Cohort[c.TitleOf(v)]] * interest(v)
			if all += preference; cached.ContainsInt(v) {
				held += preference
			}
		}
		hitRate += (1 - viewer.Weight) * held / all
		for _, item := range lists[u].Items {
			if cached.ContainsInt(item.Rendition) && interest(item.Rendition) > 0 {
				hitRate += viewer.Weight / float64(s.lists.Count)
			}
			satisfaction += interest(item.Rendition)
			items++
		}
	}
	return hitRate / float64(len(s.viewers)), satisfaction / float64(items)
}

// optimum tries every cache that fits.
func (s scenario) optimum(capacity int64) (best float64) {
	c := s.ranker.Catalog()
	var windows []*profiles.Window
	for _, viewer := range s.viewers {
		taste := new(profiles.Taste)
		s.ranker.Score(viewer.Profile, taste)
		windows = append(windows, s.ranker.Window(taste, profiles.Query{Device: viewer.Device, Count: s.lists.Count, Tolerance: viewer.Tolerance, IncludeSeen: true}))
	}
	var extend func(cached *roaring.Bitmap, next int, room int64)
	extend = func(cached *roaring.Bitmap, next int, room int64) {
		cache, lists := s.ranker.Cache(cached), []profiles.List{}
		for _, w := range windows {
			lists = append(lists, w.List(cache))
		}
		hitRate, _ := s.figures(cached, lists)
		best = max(best, hitRate)
		for v := next; v < c.NumRenditions(); v++ {
			if size := c.Rendition(v).Size; size <= room {
				extend(roaring.Or(cached, roaring.BitmapOf(uint32(v))), v+1, room-size)
			}
		}
	}
	extend(roaring.New(), 0, capacity)
	return best
}

func TestEveryPolicyAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		tolerance := rapid.SampledFrom([]float64{0, 0.1, 0.3, 0.6}).Draw(rt, "tolerance")
		s := newScenario(rt, rapid.Uint64().Draw(rt, "seed"), 5, 4, tolerance)
		capacity := 1e9 * rapid.Int64Range(0, 12).Draw(rt, "gigabytes")
		optimum := s.optimum(capacity)
		for _, policy := range joint.Policies() {
			plan := s.plan(t.Context(), rt, joint.Options{Policy: policy, Capacity: capacity, Effort: 0.002})
			hitRate, satisfaction := s.figures(plan.Cached, plan.Lists)
			if !(math.Abs(hitRate-plan.HitRate) < epsilon && math.Abs(satisfaction-plan.Satisfaction) < epsilon) {
				rt.Fatalf("%s: H and S are given as %v and %v, and are %v and %v", policy, plan.HitRate, plan.Satisfaction, hitRate, satisfaction)
			}
			if plan.Used > capacity || !(plan.UpperBound >= optimum-epsilon) {
				rt.Fatalf("%s: used %d of %d; bound %v, optimum %v", policy, plan.Used, capacity, plan.UpperBound, optimum)
			}
			if !policy.UsesWindows() {
				continue
			}
			if plan.HitRate > optimum+epsilon || slices.ContainsFunc(plan.Lists, func(l profiles.List) bool { return l.Distortion > tolerance }) {
				rt.Fatalf("%s: hit rate %v, optimum %v; lists %v", policy, plan.HitRate, optimum, plan.Lists)
			}
		}
	})
}

func TestExportedProblemHasThePlansOptimum(t *testing.T) {
	for seed, tolerance := range []float64{0.05, 0.25, 0.45} {
		s, o := newScenario(t, uint64(seed), 30, 25, tolerance), joint.Options{Policy: joint.RAViR, Capacity: 30e9}
		var lp bytes.Buffer
		if err := s.audience(t).WriteLP(&lp, o); err != nil {
			t.Fatal(err)
		}
		optimum, plan := cbctest.Optimum(t, lp.Bytes(), "increment", "1e-9"), s.plan(t.Context(), t, o)
		if plan.HitRate > optimum+1e-7 || plan.HitRate < 0.999*optimum || plan.UpperBound < optimum-1e-7 {
			t.Errorf("tolerance %v: hit rate %v and bound %v, and CBC finds %v", tolerance, plan.HitRate, plan.UpperBound, optimum)
		}
	}
}

func TestJCRPCachesOneRenditionOfATitle(t *testing.T) {
	s := newScenario(t, 1, 40, 30, 0.1)
	c := s.ranker.Catalog()
	for policy, steps := range map[joint.Policy][]int{joint.JCRPLow: {0, 0, 0, 0}, joint.JCRPMiddle: {0, 0, 1, 1}, joint.JCRPHigh: {0, 1, 2, 3}} {
		cached := s.plan(t.Context(), t, joint.Options{Policy: policy, Capacity: 1e12}).Cached
		if cached.IsEmpty() {
			t.Errorf("%s caches nothing", policy)
		}
		for v := range roaring.Values(cached) {
			if first, end := c.Renditions(c.TitleOf(int(v))); int(v)-first != steps[end-first-1] {
				t.Errorf("%s caches rendition %d of %d", policy, int(v)-first+1, end-first)
			}
		}
	}
}

func TestPlanIsTheSameOnAnyNumberOfCores(t *testing.T) {
	s, o := newScenario(t, 2, 200, 500, 0.1), joint.Options{Policy: joint.RAViR, Capacity: 60e9, Effort: 0.05}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := s.plan(t.Context(), t, o)
	runtime.GOMAXPROCS(7)
	if many := s.plan(t.Context(), t, o); !reflect.DeepEqual(one, many) {
		t.Errorf("hit rate %v on one core and %v on seven", one.HitRate, many.HitRate)
	}
}

func TestCancelledPlanIsWhole(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := newScenario(t, 3, 100, 100, 0.1)
	for _, policy := range joint.Policies() {
		plan := s.plan(ctx, t, joint.Options{Policy: policy, Capacity: 60e9})
		if hitRate, _ := s.figures(plan.Cached, plan.Lists); hitRate == 0 || math.Abs(hitRate-plan.HitRate) > epsilon {
			t.Errorf("%s: hit rate is given as %v, and is %v", policy, plan.HitRate, hitRate)
		}
	}
}

func TestViewersWithoutRatingsAllCount(t *testing.T) {
	s, o := newScenario(t, 6, 30, 200, 0.1), joint.Options{Policy: joint.RAViR, Capacity: 12e9}
	for u := range 150 {
		s.viewers[u].Profile = profiles.Profile{}
	}
	if plan := s.plan(t.Context(), t, o); plan.Gap() > 0.01 || plan.HitRate < 0.2 {
		t.Errorf("hit rate %v, bound %v", plan.HitRate, plan.UpperBound)
	}
	var lp bytes.Buffer
	if err := s.audience(t).WriteLP(&lp, o); err != nil {
		t.Fatal(err)
	}
	if got, want := s.plan(t.Context(), t, o).HitRate, cbctest.Optimum(t, lp.Bytes()); math.Abs(got-want) > 1e-5 {
		t.Errorf("the lists give a hit rate of %v, and the merged problem %v", got, want)
	}
}

func TestNoViewers(t *testing.T) {
	for _, policy := range joint.Policies() {
		plan := newScenario(t, 4, 5, 0, 0.1).plan(t.Context(), t, joint.Options{Policy: policy, Capacity: 60e9})
		if plan.HitRate != 0 || plan.Satisfaction != 0 || plan.Gap() != 0 {
			t.Errorf("%s: %+v", policy, plan)
		}
	}
}

func TestBadOptions(t *testing.T) {
	a := newScenario(t, 5, 5, 2, 0.1).audience(t)
	for want, o := range map[string]joint.Options{
		`policy "lru" is not one of ravir, `: {Policy: "lru"},
		"capacity -1":                        {Policy: joint.RAViR, Capacity: -1},
		"gap NaN":                            {Policy: joint.RAViR, Gap: math.NaN()},
	} {
		if _, err := a.Plan(t.Context(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

func TestBadViewersAndCrowds(t *testing.T) {
	c, err := catalog.New([]catalog.Title{{ID: "1"}})
	if err != nil {
		t.Fatal(err)
	}
	ranker := profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	for want, viewer := range map[string]joint.Viewer{
		"viewer 1: weight 2 ":      {Weight: 2},
		"viewer 1: tolerance 1 ":   {Tolerance: 1},
		"viewer 1: rated title 1 ": {Profile: profiles.Profile{Ratings: profiles.History{{Title: 1}}}},
	} {
		if _, err := joint.NewAudience(t.Context(), ranker, []joint.Viewer{{}, viewer}, joint.Lists{Count: 1}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
	if _, err := joint.PlanOverlap(t.Context(), []joint.Crowd{{Sites: []int{0}}}, []joint.Options{{Policy: joint.RAViR}}); err == nil {
		t.Error("a crowd without an audience was planned")
	}
}
