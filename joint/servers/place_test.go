package servers

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

// placeValid returns the value placed, and fails the test if a rule of the placement is broken.
func placeValid(t *rapid.T, site catalog.Site, items []Item) (value float64) {
	held, err := Place(context.Background(), site, items)
	if err != nil {
		t.Fatal(err)
	}
	router, home := mustRouter(t, site), map[string]int{}
	for s, server := range site.Servers {
		for _, i := range held[s] {
			id := items[i].TitleID
			if _, known := home[id]; !known {
				home[id] = s
			}
			if site.Placement != catalog.MultiKnapsack {
				home[id] = router.Server(id)
			}
			server.Capacity, value = server.Capacity-items[i].Size, value+items[i].Value
			if home[id] != s || server.Capacity < 0 {
				t.Fatalf("%s: item %d may not be on server %d", site.Placement, i, s)
			}
		}
	}
	return value
}

func TestFreerPlacementsHoldMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := make([]Item, rapid.IntRange(0, 12).Draw(t, "items"))
		for i := range items {
			items[i] = Item{rapid.StringMatching(`[1-5a]`).Draw(t, "id"), rapid.Int64Range(0, 20).Draw(t, "size"), float64(rapid.IntRange(0, 9).Draw(t, "value"))}
		}
		capacities := rapid.SliceOfN(rapid.Int64Range(1, 30), 1, 3).Draw(t, "capacities")
		multi := placeValid(t, newSite(catalog.MultiKnapsack, "", capacities...), items)
		for _, placement := range []catalog.Placement{catalog.Modulo, catalog.HashedKnapsack} {
			if value := placeValid(t, newSite(placement, "", capacities...), items); value > multi {
				t.Fatalf("%s holds %g, and multi-knapsack only %g", placement, value, multi)
			}
		}
	})
}

func TestWhatEachPlacementPrefers(t *testing.T) {
	items := []Item{{"2", 10, 9}, {"4", 5, 6}, {"6", 5, 6}, {"1", 30, 7}}
	for _, c := range []struct {
		site catalog.Site
		want [][]int
	}{
		{newSite(catalog.Replicate, "", 40, 15), [][]int{{0, 1}, {0, 1}}},
		{newSite(catalog.Modulo, "", 10, 40), [][]int{{0}, {3}}},
		{newSite("", "", 10), [][]int{{1, 2}}},
	} {
		if got, err := Place(t.Context(), c.site, items); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%q holds %v, %v; want %v", c.site.Placement, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	twins := newSite("", catalog.NginxHash, 1, 1)
	twins.Servers[1].URL = twins.Servers[0].URL + "/other"
	for _, site := range []catalog.Site{newSite("", ""), twins} {
		if _, err := Place(t.Context(), site, nil); err == nil {
			t.Errorf("took %v", site)
		}
	}
	if _, err := Place(t.Context(), newSite(catalog.Modulo, "", 1), []Item{{"1", 1, math.NaN()}}); err == nil {
		t.Error("took a value that is no number")
	}
}

// BenchmarkMillionTitles reports the time to place them on 20 servers, as a multiple
// of the time to sort them by value per byte.
func BenchmarkMillionTitles(b *testing.B) {
	random, items := rand.New(rand.NewPCG(1, 1)), make([]Item, 1e6)
	for i, rank := range random.Perm(len(items)) {
		items[i] = Item{strconv.Itoa(i), 1e9 + random.Int64N(13e9), math.Pow(float64(rank+1), -0.8)}
	}
	for _, placement := range []catalog.Placement{catalog.MultiKnapsack, catalog.HashedKnapsack} {
		b.Run(string(placement), func(b *testing.B) {
			site := newSite(placement, "", slices.Repeat([]int64{100e12}, 20)...)
			var sorting, placing time.Duration
			for b.Loop() {
				sorted, start := slices.Clone(items), time.Now()
				slices.SortFunc(sorted, func(a, b Item) int { return cmp.Compare(b.Value/float64(b.Size), a.Value/float64(a.Size)) })
				sorting, start = sorting+time.Since(start), time.Now()
				if _, err := Place(b.Context(), site, items); err != nil {
					b.Fatal(err)
				}
				placing += time.Since(start)
			}
			b.ReportMetric(float64(placing)/float64(sorting), "sorts")
		})
	}
}
