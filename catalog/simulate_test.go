package catalog_test

import (
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func TestSimulateRenditionsFollowsTheRecipe(t *testing.T) {
	const titles, margin = 20_000, 0.015 // The margin is about five standard errors.
	ladder, factors := []catalog.Resolution{480, 720, 1080, 2160}, []float64{1, 1.5, 2.5, 3.5}
	var byTop, bySize [4]float64
	for id := range titles {
		renditions := catalog.SimulateRenditions(strconv.Itoa(id), 1)
		base := float64(renditions[0].Size)
		for i, r := range renditions {
			if r.Resolution != ladder[i] || float64(r.Size) != base*factors[i] || base < 1e9 || base > 4e9 {
				t.Fatalf("title %d has %v", id, renditions)
			}
		}
		byTop[len(renditions)-1] += 1.0 / titles
		bySize[min(int((base-1e9)/0.75e9), 3)] += 1.0 / titles
	}
	for i := range 4 {
		if math.Abs(byTop[i]-0.25) > margin || math.Abs(bySize[i]-0.25) > margin {
			t.Fatalf("shares by top resolution are %.3f and by size %.3f, want quarters", byTop, bySize)
		}
	}
}

func TestSimulateRenditionsDependsOnIDAndSeed(t *testing.T) {
	same := func(id string, seed uint64) bool {
		return reflect.DeepEqual(catalog.SimulateRenditions(id, seed), catalog.SimulateRenditions("1", 1))
	}
	if !same("1", 1) || same("2", 1) || same("1", 2) {
		t.Error("want the same renditions for the same id and seed only")
	}
}
