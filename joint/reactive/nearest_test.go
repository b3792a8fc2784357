package reactive

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

var timed = []catalog.Eviction{catalog.TTLReset, catalog.TTL, catalog.Counter}

// searchNearest returns the least distance for three items, from ever finer grids of their hit probabilities.
func searchNearest(e catalog.Eviction, wanted, timers []float64, capacity float64) float64 {
	distance := func(hits ...float64) (sum float64) {
		for i, hit := range hits {
			load := hit
			switch {
			case hit < 0 || hit > 1:
				return math.Inf(1)
			case e == catalog.TTLReset:
				load = -math.Log(1 - hit)
			case e == catalog.TTL:
				load = hit / (1 - hit)
			case hit == 1:
				load = max(1, wanted[i]*timers[i])
			}
			sum += (load/timers[i] - wanted[i]) * (load/timers[i] - wanted[i])
		}
		return sum
	}
	least, a, b := math.Inf(1), 0.5, 0.5
	for step := 1.0 / 64; step > 1e-8; step /= 8 {
		for k, centreA, centreB := 0, a, b; k < 65*65; k++ {
			x, y := centreA+float64(k/65-32)*step, centreB+float64(k%65-32)*step
			if d := distance(x, y, capacity-x-y); d < least {
				least, a, b = d, x, y
			}
		}
	}
	return math.Sqrt(least)
}

func TestNearestMatchesANumericalOptimum(t *testing.T) {
	for _, e := range timed {
		// Loads up to a half make a convex problem; higher ones need not.
		for _, mostLoad := range []float64{0.5, 4, 20} {
			random, worst, above := rand.New(rand.NewPCG(3, 4)), 0.0, 0
			for range 40 {
				wanted, timers, capacity := make([]float64, 3), make([]float64, 3), float64(1+random.IntN(44))/16
				for i := range wanted {
					timers[i] = 0.5 + 2*random.Float64()
					wanted[i] = mostLoad * random.Float64() / timers[i]
				}
				rates, err := Nearest(e, wanted, timers, capacity)
				if err != nil {
					t.Fatal(err)
				}
				excess := floats.Distance(rates, wanted, 2)/searchNearest(e, wanted, timers, capacity) - 1
				if worst = max(worst, excess); excess > 1e-6 {
					above++
				}
			}
			if t.Logf("%s, loads up to %v: %d of 40 above the optimum, by at most %.2g", e, mostLoad, above, worst); !(worst <= 1e-6) {
				t.Fail()
			}
		}
	}
}

func TestNearestFillsTheCache(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := rapid.SampledFrom(timed).Draw(t, "eviction")
		wanted := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(0, 100), rapid.Just(5.0)), 1, 12).Draw(t, "wanted")
		timers := rapid.SliceOfN(rapid.SampledFrom([]float64{0.01, 1, 2, 50}), len(wanted), len(wanted)).Draw(t, "timers")
		capacity := float64(rapid.IntRange(0, 4*len(wanted)-1).Draw(t, "quarters")) / 4
		rates, err := Nearest(e, wanted, timers, capacity)
		if err != nil || len(rates) != len(wanted) {
			t.Fatalf("got %v, %v", rates, err)
		}
		held := nearest{curve: curve{hit: modelOf(e)}, timers: timers}.held(rates)
		if !(math.Abs(held-capacity) < 1e-6 && slices.Min(rates) >= 0 && slices.Max(rates) < math.Inf(1)) {
			t.Fatalf("rates %v hold %v, want %v", rates, held, capacity)
		}
	})
}

func TestNearestRefusesBadInput(t *testing.T) {
	for _, c := range []struct {
		eviction              catalog.Eviction
		rate, timer, capacity float64
	}{
		{catalog.LRU, 1, 1, 0.5}, {catalog.TTL, -1, 1, 0.5}, {catalog.TTL, math.NaN(), 1, 0.5}, {catalog.TTL, 1, 0, 0.5},
		{catalog.TTL, 1, 1, 1}, {catalog.TTLReset, 1, 1, 1}, {catalog.Counter, 1, 1, 2}, {catalog.Counter, 1, 1, math.NaN()},
	} {
		if rates, err := Nearest(c.eviction, []float64{c.rate}, []float64{c.timer}, c.capacity); err == nil {
			t.Errorf("%+v: got %v", c, rates)
		}
	}
}
