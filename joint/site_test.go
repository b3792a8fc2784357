package joint_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/joint/internal/cbctest"
	"github.com/recsvc/recsvc/joint/servers"
)

func newSite(placement catalog.Placement, gigabytes ...int64) *catalog.Site {
	site := &catalog.Site{Name: "edge", Placement: placement}
	for i, size := range gigabytes {
		site.Servers = append(site.Servers, catalog.Server{Name: strconv.Itoa(i), Capacity: size * 1e9})
	}
	return site
}

func sizeOf(c *catalog.Catalog, renditions *roaring.Bitmap) (bytes int64) {
	for v := range roaring.Values(renditions) {
		bytes += c.Rendition(int(v)).Size
	}
	return bytes
}

func addedBytes(c *catalog.Catalog, before, after []*roaring.Bitmap) (bytes int64) {
	for s, held := range after {
		if s < len(before) {
			held = roaring.AndNot(held, before[s])
		}
		bytes += sizeOf(c, held)
	}
	return bytes
}

func TestPlansRespectServersAndTheFillBudget(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		seed, sizes := rapid.Uint64().Draw(rt, "seed"), rapid.SliceOfN(rapid.Int64Range(1, 25), 1, 4).Draw(rt, "gigabytes")
		placement, s := rapid.SampledFrom(catalog.Placements()).Draw(rt, "placement"), newScenario(rt, seed, 25, 15, 0.2)
		o := joint.Options{Policy: joint.Popular, Site: newSite(placement, sizes[:max(len(sizes)-int(seed%2), 1)]...), Effort: 0.001}
		o.Held = s.plan(t.Context(), rt, o).Servers
		o.Policy, o.Site = rapid.SampledFrom(joint.Policies()).Draw(rt, "policy"), newSite(placement, sizes...)
		o.FillBudget = 1e9 * rapid.Int64Range(0, 15).Draw(rt, "budget")

		plan, c := s.plan(t.Context(), rt, o), s.ranker.Catalog()
		router, err := servers.NewRouter(*o.Site)
		if err != nil {
			rt.Fatal(err)
		}
		homes := map[int]int{}
		for i, held := range plan.Servers {
			if sizeOf(c, held) > o.Site.Servers[i].Capacity {
				rt.Fatalf("server %d is overfull", i)
			}
			for v := range roaring.Values(held) {
				title := c.TitleOf(int(v))
				home, seen := homes[title]
				if homes[title] = i; placement == catalog.Modulo || placement == catalog.HashedKnapsack {
					home, seen = router.Server(c.Titles()[title].ID), true
				}
				if placement != catalog.Replicate && seen && home != i {
					rt.Fatalf("title %d is on server %d, and belongs on %d", title, i, home)
				}
			}
			if placement == catalog.Replicate && o.FillBudget == 0 && !held.Equals(plan.Cached) {
				rt.Fatalf("server %d is no replica", i)
			}
		}
		if added := addedBytes(c, o.Held, plan.Servers); o.FillBudget > 0 && added > o.FillBudget {
			rt.Fatalf("%d bytes are added", added)
		}
		if hitRate, _ := s.figures(plan.Cached, plan.Lists); !roaring.FastOr(plan.Servers...).Equals(plan.Cached) || math.Abs(hitRate-plan.HitRate) > epsilon {
			rt.Fatalf("the servers hold %v of %v; the hit rate is given as %v, and is %v", plan.Servers, plan.Cached, plan.HitRate, hitRate)
		}
	})
}

func TestHashedPlanAgainstCBC(t *testing.T) {
	s, o := newScenario(t, 8, 40, 25, 0.1), joint.Options{Policy: joint.RAViR, Site: newSite(catalog.HashedKnapsack, 20, 12, 9)}
	var lp bytes.Buffer
	if err := s.audience(t).WriteLP(&lp, o); err != nil {
		t.Fatal(err)
	}
	optimum, plan := cbctest.Optimum(t, lp.Bytes(), "increment", "1e-9"), s.plan(t.Context(), t, o)
	if plan.HitRate > optimum+1e-7 || plan.HitRate < 0.999*optimum || plan.UpperBound < optimum-1e-7 {
		t.Errorf("hit rate %v and bound %v, and CBC finds %v", plan.HitRate, plan.UpperBound, optimum)
	}
}

// Each day, every rendition's log popularity moves by a normal step of deviation 0.1.
func TestFillBudgetKeepsTheHitRateOnADriftingTrace(t *testing.T) {
	const days, drift = 14, 0.1
	s, random := newScenario(t, 9, 1500, 0, 0.1), rand.New(rand.NewPCG(9, 9))
	c, audience := s.ranker.Catalog(), s.audience(t)
	views := make([]float64, c.NumRenditions())
	for v, rank := range random.Perm(len(views)) {
		views[v] = math.Pow(float64(rank+1), -0.8)
	}
	free := joint.Options{Policy: joint.RAViR, Site: newSite(catalog.HashedKnapsack, 400, 400, 200), Gap: 0.001, Effort: 0.1}
	limited := free
	var freeHits, limitedHits float64
	for day := range days + 1 {
		today, err := audience.WithForecast(views)
		if err != nil {
			t.Fatal(err)
		}
		a, _ := today.Plan(t.Context(), free)
		b, _ := today.Plan(t.Context(), limited)
		if day > 0 {
			freeHits, limitedHits = freeHits+a.HitRate, limitedHits+b.HitRate
		}
		limited.Held, limited.FillBudget = b.Servers, free.Site.Capacity()/10
		for v := range views {
			views[v] *= math.Exp(drift * random.NormFloat64())
		}
	}
	t.Logf("mean hit rate %.4f with the budget, and %.4f without", limitedHits/days, freeHits/days)
	if kept := limitedHits / freeHits; !(kept >= 0.97) {
		t.Errorf("the budget keeps %v of the hit rate", kept)
	}
}

func TestNearlyAsGoodIsKept(t *testing.T) {
	var titles []catalog.Title
	for _, id := range []string{"held", "rival"} {
		titles = append(titles, catalog.Title{ID: id, Renditions: []catalog.Rendition{{Resolution: 720, Size: 1e9}}})
	}
	for rival, want := range map[float64]uint32{102: 0, 120: 1} {
		audience, err := scenarioOf(t, titles).audience(t).WithForecast([]float64{100, rival})
		if err != nil {
			t.Fatal(err)
		}
		plan, err := audience.Plan(t.Context(), joint.Options{Policy: joint.RAViR, Capacity: 1e9, FillBudget: 1e9, Held: []*roaring.Bitmap{roaring.BitmapOf(0)}})
		if err != nil || !plan.Cached.Equals(roaring.BitmapOf(want)) {
			t.Errorf("100 views against %v: %v, %v", rival, plan.Cached, err)
		}
	}
}
