package joint_test

import (
	"math"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
)

// chain puts five viewers in each of five crowds, along three sites in a row.
func chain(t rapid.TB, s scenario) (crowds []joint.Crowd, parts []scenario) {
	for i, sites := range [][]int{{0}, {0, 1}, {1}, {2, 1}, {2}} {
		part := s
		part.viewers = s.viewers[5*i : 5*i+5]
		crowds, parts = append(crowds, joint.Crowd{Audience: part.audience(t), Sites: sites}), append(parts, part)
	}
	return crowds, parts
}

func TestOverlapIsScoredByWhatIsInReach(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := newScenario(rt, rapid.Uint64().Draw(rt, "seed"), 20, 25, rapid.SampledFrom([]float64{0.1, 0.4}).Draw(rt, "tolerance"))
		crowds, parts := chain(rt, s)
		o := joint.Options{Policy: rapid.SampledFrom(joint.Policies()).Draw(rt, "policy"), Capacity: 1e9 * rapid.Int64Range(0, 20).Draw(rt, "gigabytes"), Effort: 0.001}
		overlap, err := joint.PlanOverlap(t.Context(), crowds, []joint.Options{o, o, o})
		if err != nil {
			rt.Fatal(err)
		}
		var together, alone float64
		for i, crowd := range crowds {
			inReach, plan := roaring.New(), overlap.Crowds[i]
			for _, site := range crowd.Sites {
				if inReach.Or(overlap.Sites[site].Cached); sizeOf(s.ranker.Catalog(), overlap.Sites[site].Cached) > o.Capacity {
					rt.Fatalf("site %d is overfull", site)
				}
			}
			if hitRate, _ := parts[i].figures(inReach, plan.Lists); math.Abs(hitRate-plan.HitRate) > epsilon {
				rt.Fatalf("crowd %d: the hit rate is given as %v, and is %v", i, plan.HitRate, hitRate)
			}
			if together += plan.HitRate; o.Policy == joint.RAViR {
				alone += overlap.Alone[i]
			}
		}
		if together < alone-epsilon {
			rt.Fatalf("planned together %v, and alone %v", together, alone)
		}
	})
}

func TestNeighboursHoldDifferentContent(t *testing.T) {
	s := newScenario(t, 11, 200, 25, 0.05)
	shared := []joint.Crowd{{Audience: s.audience(t), Sites: []int{0, 1}}}
	rates := map[joint.Policy]float64{}
	for policy, same := range map[joint.Policy]bool{joint.RAViR: false, joint.Coloring: false, joint.Trivial: true} {
		o := joint.Options{Policy: policy, Site: newSite(catalog.HashedKnapsack, 15)}
		overlap, err := joint.PlanOverlap(t.Context(), shared, []joint.Options{o, o})
		if err != nil {
			t.Fatal(err)
		}
		if a, b := overlap.Sites[0].Cached, overlap.Sites[1].Cached; a.Equals(b) != same || a.Intersects(b) != same {
			t.Errorf("%s: the sites hold %v and %v", policy, a, b)
		}
		rates[policy] = overlap.Crowds[0].HitRate
	}
	// Two sites that everyone reaches can do no better than one of twice the size.
	pooled := s.plan(t.Context(), t, joint.Options{Policy: joint.RAViR, Capacity: 30e9})
	if got := rates[joint.RAViR]; got > pooled.UpperBound || got < 0.9*pooled.HitRate || got < rates[joint.Coloring] {
		t.Errorf("hit rates %v; one pooled site has %v", rates, pooled.HitRate)
	}
}
