package reactive

import (
	"math"

	"github.com/recsvc/recsvc/catalog"
)

// model gives an item's hit probability from its load: the requests for it
// that are expected within one timer.
type model func(load float64) float64

// modelOf takes an eviction that it does not know for LRU.
func modelOf(e catalog.Eviction) model {
	switch e {
	case catalog.FIFO, catalog.TTL:
		return func(load float64) float64 { return 1 / (1 + 1/load) }
	case catalog.Counter:
		return func(load float64) float64 { return min(load, 1) }
	default:
		return func(load float64) float64 { return -math.Expm1(-load) }
	}
}

// requested is false for a rate that is 0, negative or not finite.
func requested(rate float64) bool { return rate > 0 && rate <= math.MaxFloat64 }

func sizeOf(sizes []int64, i int) float64 {
	if i >= len(sizes) {
		return 1
	}
	return float64(max(sizes[i], 0))
}

// characteristicTime returns the one timer at which the bytes that a cache is
// expected to hold equal its capacity, in the unit of time of the rates. For
// [catalog.Counter] it is the mean time between a counter's decrements. It is 0
// without capacity, and +Inf if all that is requested fits.
func characteristicTime(e catalog.Eviction, rates []float64, sizes []int64, capacity int64) float64 {
	if capacity <= 0 {
		return 0
	}
	hit := modelOf(e)
	fits := func(timer float64) bool {
		held := 0.0
		for i, rate := range rates {
			if size := sizeOf(sizes, i); requested(rate) && size <= float64(capacity) {
				held += size * hit(rate*timer)
			}
		}
		return held <= float64(capacity)
	}
	if fits(math.Inf(1)) {
		return math.Inf(1)
	}
	return largest(math.MaxFloat64, fits)
}

// largest returns the largest number from 0 to limit that is ok, given that all
// below such a number are. It halves the range of bit patterns, which are
// ordered as the numbers are, and so takes at most 63 steps at any scale.
func largest(limit float64, ok func(float64) bool) float64 {
	low, high := uint64(0), math.Float64bits(limit)+1
	for high-low > 1 {
		if middle := low + (high-low)/2; ok(math.Float64frombits(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Float64frombits(low)
}

// HitProbabilities returns the probability that a request for each item is a
// hit, at the characteristic time: the one timer at which the bytes that a cache
// is expected to hold equal its capacity. If all that is requested fits, it is 1
// for each requested item.
//
// An item without an entry in sizes has size 1. An item whose rate is not a
// finite number above 0 is never requested, and one larger than the capacity is
// never held. An unknown eviction counts as [catalog.LRU].
func HitProbabilities(e catalog.Eviction, rates []float64, sizes []int64, capacity int64) []float64 {
	hit, timer := modelOf(e), characteristicTime(e, rates, sizes, capacity)
	probabilities := make([]float64, len(rates))
	for i, rate := range rates {
		if requested(rate) && sizeOf(sizes, i) <= float64(capacity) {
			probabilities[i] = hit(rate * timer)
		}
	}
	return probabilities
}

// HitRate returns the share of requests that hit, by [HitProbabilities]. It is
// 0 if there are no requests.
func HitRate(e catalog.Eviction, rates []float64, sizes []int64, capacity int64) float64 {
	var hits, total float64
	for i, probability := range HitProbabilities(e, rates, sizes, capacity) {
		if requested(rates[i]) {
			hits += rates[i] * probability
			total += rates[i]
		}
	}
	if total == 0 {
		return 0
	}
	return hits / total
}
