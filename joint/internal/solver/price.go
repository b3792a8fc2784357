package solver

import (
	"math"
	"slices"
)

// prices is a Lagrangian relaxation of a problem.
//
// For any λ from 0 to Weight, Weight × min(Need, n) ≤ (Weight - λ) × Need + λ × n.
// So each viewer may pay λ for every covered offer in their window. Likewise, for
// any θ from 0 to 1, min(1, n) ≤ 1 - θ + θ × n, so an offer may pass on a share θ
// of its takings to each of its items. What is left is a knapsack for each bin,
// whose fractional optimum bounds the problem from above.
type prices struct {
	bound float64
	// price is what each item earns; -Inf for one that is larger than its bin.
	price []float64
	// rent is, by bin, the price of a byte at which the knapsack is just full.
	rent []float64
}

// price relaxes p with a payment λ for each viewer and a share θ for each offer.
func (p *Problem) price(payment, share []float64) prices {
	r := prices{bound: p.Base, price: make([]float64, len(p.Items))}
	for u, viewer := range p.Viewers {
		r.bound += (viewer.Weight - payment[u]) * float64(viewer.Need)
	}
	takings := make([]float64, len(p.Offers)+1)
	spread(p, takings, func(u int) float64 { return payment[u] })
	for e, offer := range p.Offers {
		if takings[e] > 0 {
			r.bound += (1 - share[e]) * takings[e]
			for v := offer.First; v < offer.End; v++ {
				r.price[v] += share[e] * takings[e]
			}
		}
	}
	for v, item := range p.Items {
		if r.price[v] += item.Value; item.Size > p.Capacity[item.Bin] {
			r.price[v] = math.Inf(-1)
		}
	}

	r.rent = p.margins(r.price, 1)
	for bin, rent := range r.rent {
		r.bound += rent * float64(p.Capacity[bin])
	}
	for v, item := range p.Items {
		if profit := r.profit(v, item); profit > 0 {
			r.bound += profit
		}
	}
	return r
}

// profit is an item's reduced cost. A choice that goes against its sign is worth
// at most the bound less its magnitude.
func (r prices) profit(v int, item Item) float64 {
	return r.price[v] - r.rent[item.Bin]*float64(item.Size)
}

// margins returns, by bin, the price a byte of the first item that does not fit
// into so many times the capacity, taking the best first; 0 if all fit.
//
// Few items come near the margin. So it keeps a floor for each bin, below which
// no bid matters, and raises that whenever the bin's list of bids has doubled.
func (p *Problem) margins(price []float64, times float64) []float64 {
	const firstCull = 512
	floors, bids := make([]float64, len(p.Capacity)), make([][]bid, len(p.Capacity))
	culls := slices.Repeat([]int{firstCull}, len(bids))
	cull := func(bin int32) {
		floor := max(floors[bin], margin(bids[bin], times*float64(p.Capacity[bin])))
		bids[bin] = slices.DeleteFunc(bids[bin], func(b bid) bool { return b.rate <= floor })
		floors[bin], culls[bin] = floor, 2*len(bids[bin])+firstCull
	}
	for v, item := range p.Items {
		if size := float64(item.Size); price[v] > floors[item.Bin]*size {
			if bids[item.Bin] = append(bids[item.Bin], bid{rate: price[v] / size, size: size}); len(bids[item.Bin]) >= culls[item.Bin] {
				cull(item.Bin)
			}
		}
	}
	for bin := range bids {
		cull(int32(bin))
	}
	return floors
}

type bid struct{ rate, size float64 }

// margin returns the highest rate at which the bids at or above it exceed room,
// or 0 if none does. It is a weighted quickselect, and reorders bids.
func margin(bids []bid, room float64) float64 {
	for len(bids) > 0 {
		a, b, c := bids[0].rate, bids[len(bids)/2].rate, bids[len(bids)-1].rate
		pivot := max(min(a, b), min(max(a, b), c))

		higher, lower := 0, len(bids) // bids[:higher] are above the pivot, and bids[lower:] below
		var above, at float64
		for i := 0; i < lower; {
			switch this := bids[i]; {
			case this.rate > pivot:
				above += this.size
				bids[i], bids[higher] = bids[higher], this
				higher++
				i++
			case this.rate < pivot:
				lower--
				bids[i], bids[lower] = bids[lower], this
			default:
				at += this.size
				i++
			}
		}
		switch {
		case above > room:
			bids = bids[:higher]
		case above+at > room:
			return pivot
		default:
			bids, room = bids[lower:], room-above-at
		}
	}
	return 0
}
