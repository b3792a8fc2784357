package reactive

import (
	"fmt"
	"math"

	"github.com/recsvc/recsvc/catalog"
)

// These keep every product in range.
const (
	largestInput = 1e30
	largestPrice = 1e200
)

// Nearest returns the request rates, each 0 or above, that are closest to the
// wanted ones in the sum of squares, among those at which a cache is expected to
// hold exactly capacity items. The eviction is [catalog.TTLReset], [catalog.TTL]
// or [catalog.Counter], whose timer is the mean time between decrements.
//
// The answer is the optimum whenever rates have to rise, or no wanted rate
// exceeds half a request in a timer. Otherwise the problem is not convex, and
// holds a knapsack: which items to give up. Every choice is then tried for the
// four most doubtful items, so with more the answer may be only near the optimum.
func Nearest(e catalog.Eviction, wanted, timers []float64, capacity float64) ([]float64, error) {
	p := nearest{curve: curve{hit: modelOf(e)}, wanted: wanted, timers: timers, capacity: capacity}
	switch e {
	case catalog.TTLReset:
		p.minima, p.load = resetMinima, func(hit float64) float64 { return -math.Log1p(-hit) }
	case catalog.TTL:
		p.minima, p.load = ttlMinima, func(hit float64) float64 { return hit / (1 - hit) }
	case catalog.Counter:
		p.minima, p.load = counterMinima, func(hit float64) float64 { return hit }
	default:
		return nil, fmt.Errorf("eviction %q has no fixed timers: use %s, %s or %s", e, catalog.TTLReset, catalog.TTL, catalog.Counter)
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	return p.solve(), nil
}

type nearest struct {
	curve
	wanted, timers []float64
	capacity       float64
}

func (p nearest) check() error {
	if len(p.timers) != len(p.wanted) {
		return fmt.Errorf("there are %d rates and %d timers, and each item needs both", len(p.wanted), len(p.timers))
	}
	for i, rate := range p.wanted {
		if !(rate >= 0 && rate <= largestInput) {
			return fmt.Errorf("item %d: rate %v is not between 0 and %v", i, rate, largestInput)
		}
		if timer := p.timers[i]; !(timer >= 1/largestInput && timer <= largestInput) {
			return fmt.Errorf("item %d: timer %v is not between %v and %v", i, timer, 1/largestInput, largestInput)
		}
	}
	items, canHoldAll := float64(len(p.wanted)), !math.IsInf(p.load(1), 1)
	if !(p.capacity >= 0 && p.capacity <= items) || p.capacity == items && items > 0 && !canHoldAll {
		return fmt.Errorf("no rates for %d items keep %v of them in the cache", len(p.wanted), p.capacity)
	}
	return nil
}

// solve searches for the price, paid for each item held, at which the items'
// own best rates fill the cache. Rates that do so are the optimum.
func (p nearest) solve() []float64 {
	if p.held(p.wanted) <= p.capacity {
		return p.best(largest(largestPrice, func(price float64) bool { return p.held(p.best(price)) <= p.capacity }))
	}
	const slack = 1e-10
	charge := largest(largestPrice, func(charge float64) bool { return p.held(p.best(-charge)) > p.capacity })
	over, under := p.best(-charge), p.best(-math.Nextafter(charge, math.Inf(1)))
	if p.capacity-p.held(under) <= slack*p.capacity {
		return under
	}
	return p.bridge(over, under, charge)
}

// choices returns an item's locally best rates at a price.
func (p nearest) choices(i int, price float64) (low, high float64) {
	timer := p.timers[i]
	low, high = p.minima(p.wanted[i]*timer, price*timer*timer/2)
	return low / timer, high / timer
}

func (p nearest) best(price float64) []float64 {
	rates := make([]float64, len(p.wanted))
	for i := range rates {
		low, high := p.choices(i, price)
		if rates[i] = high; low < high && p.cost(i, low, price) < p.cost(i, high, price) {
			rates[i] = low
		}
	}
	return rates
}

func (p nearest) cost(i int, rate, price float64) float64 {
	return (rate-p.wanted[i])*(rate-p.wanted[i]) - price*p.hitOf(i, rate)
}

func (p nearest) hitOf(i int, rate float64) float64 { return p.hit(rate * p.timers[i]) }

func (p nearest) held(rates []float64) (items float64) {
	for i, rate := range rates {
		items += p.hitOf(i, rate)
	}
	return items
}
