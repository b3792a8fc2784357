package reactive

import (
	"cmp"
	"math"
	"slices"
)

// A split says which items keep to their high rate, and which one, the pivot,
// takes whatever room the others leave. An optimum needs no second pivot.
type split struct {
	nearest
	high  []bool
	pivot int
}

// A filling is rates that fill the cache, and their squared distance from the wanted ones.
type filling struct {
	rates    []float64
	distance float64
}

func (f filling) or(other filling) filling {
	if f.rates == nil || other.rates != nil && other.distance < f.distance {
		return other
	}
	return f
}

// bridge is for a capacity that falls in a jump: at this charge, some items drop
// from their high rate to their low one, and the rates go from over to under.
func (p nearest) bridge(over, under []float64, charge float64) []float64 {
	s, excess := split{nearest: p, high: make([]bool, len(over))}, p.held(over)-p.capacity
	regrets, doubtful := make([]float64, len(over)), make([]int, len(over))
	for i, rate := range over {
		if drop := p.hitOf(i, rate) - p.hitOf(i, under[i]); excess > 0 && drop > 0 {
			s.pivot, rate = i, under[i]
			excess -= drop
		}
		low, high := p.choices(i, -charge)
		s.high[i] = rate > (low+high)/2 || low == high && rate > 0
		if doubtful[i], regrets[i] = i, math.Inf(1); low < high {
			regrets[i] = math.Abs(p.cost(i, low, -charge) - p.cost(i, high, -charge))
		}
	}
	best := s.fill(charge)

	const mostDoubtful = 4
	regrets[s.pivot] = -1
	slices.SortStableFunc(doubtful, func(a, b int) int { return cmp.Compare(regrets[a], regrets[b]) })
	doubtful = doubtful[:min(len(doubtful), mostDoubtful)]
	for choice := range 1 << len(doubtful) {
		for bit, i := range doubtful {
			s.high[i] = choice>>bit&1 == 1
		}
		for _, s.pivot = range doubtful {
			if s.high[s.pivot] {
				best = best.or(s.search(charge))
			}
		}
	}
	return best.rates
}

// search tries ever finer grids of charges, from the least that leaves the pivot any room.
func (s split) search(jump float64) (best filling) {
	const rounds, points, reach = 12, 8, 4
	room := func(charge float64) float64 { return s.capacity - s.held(s.others(charge)) }
	least := math.Nextafter(largest(largestPrice, func(charge float64) bool { return room(charge) < 0 }), math.Inf(1))
	low, high := least, largest(least+reach*jump, func(charge float64) bool { return room(charge) <= 1 })
	for range rounds {
		step, centre, found := (high-low)/points, low, filling{}
		for k := range points + 1 {
			if f := s.fill(low + float64(k)*step); f.rates != nil && (found.rates == nil || f.distance < found.distance) {
				found, centre = f, low+float64(k)*step
			}
		}
		if best = best.or(found); found.rates == nil {
			break
		}
		low, high = max(centre-step, least), centre+step
	}
	return best
}

// others returns the rates at a charge, with 0 for the pivot.
func (s split) others(charge float64) []float64 {
	rates := make([]float64, len(s.high))
	for i := range rates {
		low, high := s.choices(i, -charge)
		if rates[i] = low; s.high[i] {
			rates[i] = high
		}
	}
	rates[s.pivot] = 0
	return rates
}

// fill has no rates if the pivot cannot make up the capacity at this charge.
func (s split) fill(charge float64) filling {
	f := filling{rates: s.others(charge)}
	room := s.capacity - s.held(f.rates)
	if room < 0 || room > 1 {
		return filling{}
	}
	f.rates[s.pivot] = s.load(room) / s.timers[s.pivot]
	for i, rate := range f.rates {
		f.distance += s.cost(i, rate, 0)
	}
	return f
}
