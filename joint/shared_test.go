package joint_test

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// withAudio gives every title of a scenario audio of some size, on top of its video.
func (s scenario) withAudio(t rapid.TB, audio int64, keeping catalog.Keeping) scenario {
	titles := slices.Clone(s.ranker.Catalog().Titles())
	for i := range titles {
		titles[i].Renditions = slices.Clone(titles[i].Renditions)
		for j := range titles[i].Renditions {
			titles[i].Renditions[j].Size += audio
			titles[i].Renditions[j].Shared = audio
		}
	}
	c := scenarioOf(t, titles).ranker.Catalog().Keeping(keeping)
	s.ranker = profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	return s
}

// bytesOf counts a set of renditions file by file.
func bytesOf(c *catalog.Catalog, held *roaring.Bitmap) (bytes int64) {
	audio := map[int]int64{}
	for v := range roaring.Values(held) {
		r := c.Rendition(int(v))
		bytes += r.Size - r.Shared
		audio[c.TitleOf(int(v))] = r.Shared
	}
	for _, size := range audio {
		bytes += size
	}
	return bytes
}

func TestServersHoldAudioOnceAndEveryLowerRungWithinTheirCapacity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keeping := catalog.Keeping{LowerRung: rapid.SampledFrom([]catalog.Resolution{0, 240, 480, 720}).Draw(t, "lower rung")}
		s := newScenario(t, rapid.Uint64().Draw(t, "seed"), 8, 8, 0.3).withAudio(t, rapid.Int64Range(0, 4).Draw(t, "audio")*1e9, keeping)
		site := catalog.Site{Name: "s", Placement: rapid.SampledFrom(catalog.Placements()).Draw(t, "placement")}
		for _, name := range []string{"a", "b"}[:rapid.IntRange(1, 2).Draw(t, "servers")] {
			site.Servers = append(site.Servers, catalog.Server{Name: name, Capacity: rapid.Int64Range(1, 50).Draw(t, "capacity") * 1e9})
		}
		o := joint.Options{Policy: rapid.SampledFrom(joint.Policies()).Draw(t, "policy"), Site: &site, Gap: 0.01, Effort: 0.1}
		o.FillBudget = rapid.SampledFrom([]int64{0, 0, 20e9}).Draw(t, "budget")
		plan, c := s.plan(t.Context(), t, o), s.ranker.Catalog()

		var used int64
		for i, held := range plan.Servers {
			if used += bytesOf(c, held); bytesOf(c, held) > site.Servers[i].Capacity {
				t.Fatalf("server %d holds %d bytes of %d", i, bytesOf(c, held), site.Servers[i].Capacity)
			}
			for v := range roaring.Values(held) {
				if lower, ok := c.LowerRung(int(v)); ok && !held.ContainsInt(lower) {
					t.Fatalf("server %d holds rendition %d without its lower rung", i, v)
				}
			}
		}
		if used != plan.Used || o.FillBudget > 0 && used > o.FillBudget {
			t.Fatalf("the plan says %d bytes, and holds %d, with a budget of %d", plan.Used, used, o.FillBudget)
		}
	})
}

// Charged for their audio one by one, the renditions would take more than there is.
func TestACacheOfExactlyTheCatalogsSizeHoldsAllThatIsPlayed(t *testing.T) {
	s := newScenario(t, 1, 6, 40, 0.3).withAudio(t, 1e9, catalog.Keeping{})
	c, all := s.ranker.Catalog(), roaring.New()
	all.AddRange(0, uint64(c.NumRenditions()))
	exact := s.plan(t.Context(), t, joint.Options{Policy: joint.RAViR, Capacity: bytesOf(c, all)})
	if !exact.Cached.Equals(all) {
		t.Errorf("it holds %v of %d renditions", exact.Cached, c.NumRenditions())
	}
}

func TestTheBoundHoldsForEveryCacheThatFitsWithAudioCountedOnce(t *testing.T) {
	for seed := range uint64(8) {
		s := newScenario(t, seed, 4, 6, 0.3).withAudio(t, 5e9, catalog.Keeping{})
		const capacity = 22e9
		c, plan := s.ranker.Catalog(), s.plan(t.Context(), t, joint.Options{Policy: joint.RAViR, Capacity: capacity})
		for set := range uint(1) << c.NumRenditions() {
			held := roaring.New()
			for rest := set; rest != 0; rest &= rest - 1 {
				held.AddInt(bits.TrailingZeros(rest))
			}
			if bytesOf(c, held) > capacity {
				continue
			}
			lists := make([]profiles.List, len(s.viewers))
			for u, viewer := range s.viewers {
				var taste profiles.Taste
				s.ranker.Score(viewer.Profile, &taste)
				lists[u] = s.ranker.Window(&taste, s.lists.Query(viewer)).List(s.ranker.Cache(held))
			}
			if hitRate, _ := s.figures(held, lists); hitRate > plan.UpperBound+epsilon {
				t.Fatalf("seed %d: %v reaches %v, above the bound %v", seed, held, hitRate, plan.UpperBound)
			}
		}
	}
}
