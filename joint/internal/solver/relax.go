package solver

import (
	"math"
	"slices"
)

const (
	// stepsPerRound is the number of descent steps between two pricings of the whole problem.
	stepsPerRound = 48
	// workingRoom is how many times over the best-priced items that join the working set would fill the cache.
	workingRoom = 2
	// patience is the number of rounds for which an idle item or viewer stays in the working set.
	patience = 3
	// spareOffers is the surplus from which a viewer who pays nothing is idle.
	spareOffers = 1
)

// relaxation is the linear relaxation of a problem, as far as it has been solved.
//
// Few items are near the cache, and few viewers short of offers. Each round
// descends on a working set of those, and then prices the whole problem, which
// gives a true bound and shows who belongs in the next working set.
type relaxation struct {
	problem *Problem
	point
	// best has the lowest bound so far, and latest belongs to the point.
	best, latest prices
	// value is that of the fractions, and so at most the relaxation's optimum.
	value   float64
	covered []float64 // by viewer

	round                int
	itemSeen, viewerSeen []int // the last round in which each was busy
}

// firstGuess returns a point with nothing chosen, at which viewers pay less the wider their window is.
func (p *Problem) firstGuess() point {
	guess := point{x: make([]float64, len(p.Items)), payment: make([]float64, len(p.Viewers)), share: slices.Repeat([]float64{1}, len(p.Offers))}
	for u, viewer := range p.Viewers {
		guess.payment[u] = viewer.Weight * min(math.Sqrt(float64(viewer.Need)/float64(length(viewer.Window...)+1)), 1)
		guess.balance += viewer.Weight / float64(len(p.Viewers))
	}
	if guess.balance == 0 {
		guess.balance = 1
	}
	return guess
}

func newRelaxation(p *Problem, start point) *relaxation {
	r := &relaxation{
		problem: p, point: start, best: prices{bound: math.Inf(1)},
		itemSeen: slices.Repeat([]int{-patience}, len(p.Items)), viewerSeen: slices.Repeat([]int{-patience}, len(p.Viewers)),
	}
	r.measure()
	return r
}

func (r *relaxation) measure() {
	r.value, r.covered = r.problem.relaxedValue(r.x)
	if r.latest = r.problem.price(r.payment, r.share); r.latest.bound < r.best.bound {
		r.best = r.latest
	}
}

// improve runs one round, and returns the work that it took.
func (r *relaxation) improve() int64 {
	const passes = 8 // over the whole problem, to select, restrict and measure
	working := r.problem.restrict(r.workingItems(), r.workingViewers())
	end := working.descend(point{
		x: pick(r.x, working.items), payment: pick(r.payment, working.viewers), share: pick(r.share, working.offers), balance: r.balance,
	}, stepsPerRound)

	clear(r.x)
	put(r.x, working.items, end.x)
	for u, viewer := range r.problem.Viewers {
		if r.round-r.viewerSeen[u] < patience {
			r.payment[u] = viewer.Weight // unless the working set offers them something
		}
	}
	put(r.payment, working.viewers, end.payment)
	for e := range r.share {
		r.share[e] = 1
	}
	put(r.share, working.offers, end.share)
	r.balance = end.balance

	r.round++
	r.measure()
	return passes*r.problem.size() + 2*stepsPerRound*working.size()
}

func (r *relaxation) workingItems() []status {
	p, price := r.problem, r.latest.price
	margins := p.margins(price, workingRoom)
	statuses := make([]status, len(p.Items))
	for v, item := range p.Items {
		if r.x[v] > 0 || price[v] > 0 && price[v]/float64(item.Size) >= margins[item.Bin] {
			r.itemSeen[v] = r.round
		}
		if r.round-r.itemSeen[v] < patience {
			statuses[v] = free
		}
	}
	return statuses
}

func (r *relaxation) workingViewers() []bool {
	working := make([]bool, len(r.problem.Viewers))
	for u, viewer := range r.problem.Viewers {
		if r.payment[u] > 0 || r.covered[u] < float64(viewer.Need+spareOffers) {
			r.viewerSeen[u] = r.round
		}
		working[u] = r.round-r.viewerSeen[u] < patience
	}
	return working
}
