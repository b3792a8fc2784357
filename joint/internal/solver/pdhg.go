package solver

import "math"

// point is a guess at the solution of the linear relaxation and of its dual.
type point struct {
	x       []float64 // by item: the fraction chosen
	payment []float64 // by viewer: λ; see prices
	share   []float64 // by offer: θ
	// balance is the size of dual steps against primal ones.
	balance float64
}

// pdhg is the primal-dual hybrid gradient method with diagonal steps (Pock and
// Chambolle, 2011) on the linear relaxation. A step raises each item by what it
// earns, projects onto the capacities, and moves each viewer's payment against
// their surplus of offers.
//
// An offer of several items has a variable of its own, filled, which may exceed
// neither 1 nor their sum. The multiplier of that rule is passed, its takings times θ.
type pdhg struct {
	*Problem
	point
	filled, passed []float64 // by offer

	audience []int32   // by offer
	inertia  []float64 // by item: the inverse of its step
	breadth  []float64 // by viewer: the inverse of their step
	rent     []float64 // by bin

	takings, before, next, pull []float64 // scratch
}

// descend improves a point by a number of steps, and returns the mean of the
// later ones, with its balance fitted to the distances travelled.
func (p *Problem) descend(start point, steps int) point {
	s := newPDHG(p, start)
	end := point{x: make([]float64, len(p.Items)), payment: make([]float64, len(p.Viewers)), share: make([]float64, len(p.Offers))}
	counted := steps / 2
	for step := range steps {
		s.step()
		if step >= steps-counted {
			accumulate(end.x, s.x, counted)
			accumulate(end.payment, s.payment, counted)
			accumulate(end.share, s.passed, counted)
		}
	}

	for u, viewer := range p.Viewers {
		end.payment[u] = min(end.payment[u], viewer.Weight)
	}
	spread(p, s.takings, func(u int) float64 { return end.payment[u] })
	for e, offer := range p.Offers {
		if length(offer) > 1 && end.share[e] < s.takings[e] {
			end.share[e] /= s.takings[e]
		} else {
			end.share[e] = 1
		}
	}

	const largestChange = 4
	primal, dual := distance(start.x, end.x, s.inertia), distance(start.payment, end.payment, s.breadth)
	end.balance = start.balance
	if primal > 0 {
		end.balance *= min(max(math.Sqrt(dual/primal/start.balance), 1.0/largestChange), largestChange)
	}
	return end
}

func newPDHG(p *Problem, start point) *pdhg {
	items, offers := len(p.Items), len(p.Offers)
	s := &pdhg{
		Problem: p, audience: p.audiences(), rent: make([]float64, len(p.Capacity)),
		point:  point{x: append([]float64(nil), start.x...), payment: append([]float64(nil), start.payment...), balance: start.balance},
		filled: make([]float64, offers), passed: make([]float64, offers),
		inertia: make([]float64, items), breadth: make([]float64, len(p.Viewers)),
		takings: make([]float64, offers+1), before: make([]float64, offers+1),
		next: make([]float64, items), pull: make([]float64, items),
	}
	spread(p, s.takings, func(u int) float64 { return s.payment[u] })
	for e, offer := range p.Offers {
		s.filled[e], s.passed[e] = min(total(s.x, offer), 1), start.share[e]*s.takings[e]
		for v := offer.First; v < offer.End; v++ {
			s.inertia[v] += float64(s.audience[e])
		}
	}
	for v, item := range p.Items {
		s.inertia[v] = max(s.inertia[v], 1)
		s.pull[v] = float64(item.Size) / (s.balance * s.inertia[v])
	}
	for u, viewer := range p.Viewers {
		s.breadth[u] = float64(length(viewer.Window...))
	}
	return s
}

func (s *pdhg) step() {
	spread(s.Problem, s.takings, func(u int) float64 { return s.payment[u] })
	for v, item := range s.Items {
		s.next[v] = item.Value
	}
	for e, offer := range s.Offers {
		if length(offer) == 1 {
			s.next[offer.First] += s.takings[e]
			continue
		}
		for v := offer.First; v < offer.End; v++ {
			s.next[v] += s.passed[e]
		}
	}
	for v, earned := range s.next {
		s.next[v] = s.x[v] + earned/(s.balance*s.inertia[v])
	}
	s.project()

	// The dual step looks as far ahead again as the primal one went.
	ahead := s.next
	for v, x := range s.next {
		s.x[v], ahead[v] = x, 2*x-s.x[v]
	}
	for e, offer := range s.Offers {
		covered := ahead[offer.First]
		if length(offer) > 1 {
			audience := float64(max(s.audience[e], 1))
			filled := clamp(s.filled[e]+(s.takings[e]-s.passed[e])/(2*s.balance*audience), 1)
			s.filled[e], covered = filled, 2*filled-s.filled[e]
			s.passed[e] = max(s.passed[e]+s.balance*audience*(covered-total(ahead, offer))/float64(length(offer)+1), 0)
		}
		s.before[e+1] = s.before[e] + covered
	}
	for u := range s.Viewers {
		viewer := &s.Viewers[u]
		surplus := within(s.before, viewer.Window) - float64(viewer.Need)
		s.payment[u] = clamp(s.payment[u]-s.balance*surplus/s.breadth[u], viewer.Weight)
	}
}

// project moves next to the nearest fractions that fit. It finds each bin's rent
// by Newton's method from the last step's, falling back on bisection.
func (s *pdhg) project() {
	const tries, precision = 60, 1e-7
	type bracket struct{ low, high, used, slope float64 }
	bins := make([]bracket, len(s.rent))
	for bin := range bins {
		bins[bin] = bracket{low: -1, high: math.Inf(1)}
	}
	highest := math.NaN() // until it is needed
	for try, settled := 0, false; try < tries && !settled; try++ {
		for v, item := range s.Items {
			b := &bins[item.Bin]
			if x := s.next[v] - s.rent[item.Bin]*s.pull[v]; x >= 1 {
				b.used += float64(item.Size)
			} else if x > 0 {
				b.used += float64(item.Size) * x
				b.slope += float64(item.Size) * s.pull[v]
			}
		}
		settled = true
		for bin := range bins {
			b, rent, capacity := &bins[bin], s.rent[bin], float64(s.Capacity[bin])
			excess, slope := b.used-capacity, b.slope
			b.used, b.slope = 0, 0
			if math.Abs(excess) <= precision*capacity || excess < 0 && rent == 0 {
				continue
			}
			settled = false
			if excess > 0 {
				b.low = rent
			} else {
				b.high = rent
			}
			if rent = max(rent+excess/slope, 0); rent <= b.low || rent >= b.high {
				if math.IsNaN(highest) {
					highest = s.highestRent()
				}
				b.high = min(b.high, highest)
				rent = (max(b.low, 0) + b.high) / 2
			}
			s.rent[bin] = rent
		}
	}
	for v, item := range s.Items {
		s.next[v] = clamp(s.next[v]-s.rent[item.Bin]*s.pull[v], 1)
	}
}

// highestRent is one at which nothing is chosen.
func (s *pdhg) highestRent() (rent float64) {
	for v, x := range s.next {
		rent = max(rent, x/s.pull[v])
	}
	return rent
}

// clamp limits x to the range from 0 to most. It is quicker than min and max, which mind NaN.
func clamp(x, most float64) float64 {
	if x < 0 {
		return 0
	}
	if x > most {
		return most
	}
	return x
}

// accumulate adds one of count terms to a mean.
func accumulate(mean, term []float64, count int) {
	part := 1 / float64(count)
	for i, x := range term {
		mean[i] += x * part
	}
}

func distance(a, b, weight []float64) float64 {
	var sum float64
	for i, w := range weight {
		sum += w * (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}
