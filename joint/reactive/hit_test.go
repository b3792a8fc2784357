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

// A simulated cache reports whether a request hits.
type simulated func(item int, now float64) bool

func queueCache(sizes []int64, free int64, renew bool) simulated {
	var queue []int
	return func(item int, _ float64) bool {
		if at := slices.Index(queue, item); at >= 0 {
			if renew {
				queue = append(slices.Delete(queue, at, at+1), item)
			}
			return true
		}
		for queue, free = append(queue, item), free-sizes[item]; free < 0; queue = queue[1:] {
			free += sizes[queue[0]]
		}
		return false
	}
}

func timerCache(items int, timer float64, renew bool) simulated {
	expires := make([]float64, items)
	return func(item int, now float64) bool {
		hit := now < expires[item]
		if renew || !hit {
			expires[item] = now + timer
		}
		return hit
	}
}

// counterCache holds an item while its counter is above 0. A request adds one, and each tick of a random clock takes one.
func counterCache(items int, timer float64, random *rand.Rand) simulated {
	counters, ticks := make([]int, items), make([]float64, items)
	return func(item int, now float64) bool {
		for ; ticks[item] <= now; ticks[item] += timer * random.ExpFloat64() {
			counters[item] = max(counters[item]-1, 0)
		}
		counters[item]++
		return counters[item] > 1
	}
}

func TestModelsMatchEventSimulations(t *testing.T) {
	const items, requests, warmUp = 500, 300_000, 30_000
	random, rates, sizes := rand.New(rand.NewPCG(1, 2)), make([]float64, items), make([]int64, items)
	for i := range rates {
		rates[i], sizes[i] = math.Pow(float64(i+1), -0.8), 1+random.Int64N(4)
	}
	cumulative := floats.CumSum(make([]float64, items), rates)
	total := cumulative[items-1]
	for _, capacity := range []int64{100, 500} {
		timer := func(e catalog.Eviction) float64 { return characteristicTime(e, rates, sizes, capacity) }
		caches := map[catalog.Eviction]simulated{
			catalog.LRU: queueCache(sizes, capacity, true), catalog.FIFO: queueCache(sizes, capacity, false),
			catalog.TTLReset: timerCache(items, timer(catalog.TTLReset), true), catalog.TTL: timerCache(items, timer(catalog.TTL), false),
			catalog.Counter: counterCache(items, timer(catalog.Counter), random),
		}
		for _, e := range catalog.Evictions() {
			var now, got float64
			for request := range warmUp + requests {
				now += random.ExpFloat64() / total
				item, _ := slices.BinarySearch(cumulative, random.Float64()*total)
				if caches[e](item, now) && request >= warmUp {
					got += 1.0 / requests
				}
			}
			want := HitRate(e, rates, sizes, capacity)
			if t.Logf("%s of %d: simulated %.4f, modelled %.4f", e, capacity, got, want); math.Abs(got-want) > 0.01 {
				t.Fail()
			}
		}
	}
}

func TestExpectedBytesEqualTheCapacity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := rapid.SampledFrom(catalog.Evictions()).Draw(t, "eviction")
		rates := rapid.SliceOfN(rapid.SampledFrom([]float64{0, -1, math.NaN(), math.Inf(1), 1e-200, 0.3, 1, 7, 1e200}), 0, 20).Draw(t, "rates")
		sizes := rapid.SliceOfN(rapid.Int64Range(1, 50), len(rates), len(rates)).Draw(t, "sizes")
		capacity := rapid.Int64Range(0, 300).Draw(t, "capacity")
		var held, all float64
		for i, p := range HitProbabilities(e, rates, sizes, capacity) {
			if held += p * float64(sizes[i]); requested(rates[i]) && sizes[i] <= capacity {
				all += float64(sizes[i])
			}
			if !(p >= 0 && p <= 1) {
				t.Fatalf("item %d has probability %v", i, p)
			}
		}
		if want := min(all, float64(capacity)); math.Abs(held-want) > 1e-9 {
			t.Fatalf("%v bytes are held, want %v", held, want)
		}
	})
}
