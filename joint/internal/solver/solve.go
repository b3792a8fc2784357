package solver

import (
	"context"
	"math"
	"slices"
)

// Options says where a solve starts and when it stops.
type Options struct {
	// Gap is the share of the bound by which the value may fall short of it.
	Gap float64
	// Effort multiplies the limit on work. Below or at 0 it counts as 1.
	Effort float64
	// Start is an earlier choice, by item, or nil. If it fits, the answer is no worse.
	Start []bool
}

// Solution is a choice of items that fit. No choice is worth more than Bound.
type Solution struct {
	Chosen       []bool
	Value, Bound float64
	// Rent is, by bin, what one more byte would be worth.
	Rent []float64
}

// Limits on work, in rough counts of memory accesses. Each stage may spend its
// fixed part, and so many passes over the problem.
var (
	relaxLimit   = limit{fixed: 4e7, passes: 1500}
	searchLimit  = limit{fixed: 6e7, passes: 50}
	branchLimit  = limit{fixed: 1e7}
	wideGapLimit = limit{fixed: 4e8, passes: 200}
)

type limit struct{ fixed, passes float64 }

// run is one solve.
type run struct {
	ctx     context.Context
	problem *Problem
	Options
	Solution
}

// Solve stops at the gap, at its limit on work, or when ctx ends, and returns
// the best choice that it has found by then.
func Solve(ctx context.Context, p *Problem, o Options) Solution {
	r := newRun(ctx, p, o)
	if len(r.problem.Viewers) > 0 || !r.pack() {
		relaxed := r.relax()
		r.Rent = relaxed.best.rent
		r.round(relaxed)
		r.search(relaxed)
		r.branch(relaxed)
	}
	r.Bound = max(r.Bound, r.Value) // They can cross by rounding error alone.
	return r.Solution
}

// Bound returns only an upper bound, which takes less work than a solve.
func Bound(ctx context.Context, p *Problem, o Options) float64 {
	if len(p.Viewers) == 0 {
		return p.greedy().bound
	}
	return newRun(ctx, p, o).relax().best.bound
}

func newRun(ctx context.Context, p *Problem, o Options) *run {
	if o.Effort <= 0 {
		o.Effort = 1
	}
	p = p.withoutIdleOffers()
	r := &run{ctx: ctx, problem: p, Options: o, Solution: Solution{Chosen: make([]bool, len(p.Items)), Value: p.Base}}
	if o.Start != nil && p.fits(o.Start) {
		r.consider(slices.Clone(o.Start))
	}
	return r
}

func (r *run) budget(l limit) int64 {
	return int64(min(r.Effort*(l.fixed+l.passes*float64(r.problem.size())), 1<<62))
}

// closes reports whether a value is within the gap of a bound.
func (r *run) closes(value, bound float64) bool { return bound-value <= r.Gap*bound+negligible }

func (r *run) done() bool { return r.closes(r.Value, r.Bound) || r.ctx.Err() != nil }

// consider keeps a choice that fits, if it is the best so far.
func (r *run) consider(chosen []bool) {
	if value := r.problem.Value(chosen); value > r.Value {
		r.Chosen, r.Value = chosen, value
	}
}

// relax solves the linear relaxation to within a part of the gap.
func (r *run) relax() *relaxation {
	const partOfGap, finest = 0.3, 1e-5
	start := r.problem.firstGuess()
	for v, chosen := range r.Chosen {
		if chosen {
			start.x[v] = 1
		}
	}
	relaxed := newRelaxation(r.problem, start)
	r.Bound = relaxed.best.bound
	// Without viewers the problem is a knapsack, and its first prices are exact.
	for work := r.budget(relaxLimit); work > 0 && len(r.problem.Viewers) > 0 && !r.done(); {
		if r.Bound-relaxed.value <= max(partOfGap*r.Gap, finest)*r.Bound {
			break
		}
		work -= relaxed.improve()
		r.Bound = relaxed.best.bound
	}
	return relaxed
}

// round makes the first plan. It runs even once ctx has ended.
func (r *run) round(relaxed *relaxation) {
	const coreSize = 1500
	if r.closes(r.Value, r.Bound) {
		return
	}
	core := relaxed.core(math.Inf(1), coreSize)
	s := newState(core.Problem)
	s.round(pick(relaxed.x, core.items))
	r.consider(core.expand(s.chosen))
}

// search anneals several times, from the best plan and at different temperatures.
func (r *run) search(relaxed *relaxation) {
	const coreSize = 200
	heats := []float64{0.3, 0.1, 0.5, 0.2} // as shares of the gap
	work := r.budget(searchLimit) / int64(len(heats))
	for i, heat := range heats {
		if r.done() {
			return
		}
		gap := r.Bound - r.Value
		core := relaxed.core(gap, coreSize*len(r.problem.Capacity))
		s := newState(core.Problem)
		x := pick(relaxed.x, core.items)
		for v, chosen := range pick(r.Chosen, core.items) {
			if chosen {
				x[v]++
			}
		}
		s.round(x)
		r.consider(core.expand(s.anneal(heat*gap, uint64(i), func(best float64, done int64) bool {
			return done > work || r.closes(best, r.Bound) || r.ctx.Err() != nil
		})))
	}
}

// core settles each item by the sign of its profit, but for those on which the
// fractions disagree with that, and about size more whose profit is nearest to 0
// and within reach of it.
func (r *relaxation) core(reach float64, size int) restriction {
	const doubt = 0.05
	p := r.problem
	// Nearness is a rate for margin to select by.
	nearness := func(v int) float64 { return 1 / (math.Abs(r.best.profit(v, p.Items[v])) + negligible) }
	var bids []bid
	for v := range p.Items {
		if r.best.price[v] > 0 && nearness(v)*reach > 1 {
			bids = append(bids, bid{rate: nearness(v), size: 1})
		}
	}
	least := max(margin(bids, float64(size)), 1/reach)

	statuses, room := make([]status, len(p.Items)), slices.Clone(p.Capacity)
	for v, item := range p.Items {
		switch profitable := r.best.profit(v, item) > 0; {
		case item.Size > p.Capacity[item.Bin]:
		case r.best.price[v] > 0 && nearness(v) >= least:
			statuses[v] = free
		case !profitable:
			if r.x[v] > doubt {
				statuses[v] = free
			}
		case r.round > 0 && r.x[v] < 1-doubt, item.Size > room[item.Bin]:
			statuses[v] = free
		default:
			statuses[v] = in
			room[item.Bin] -= item.Size
		}
	}
	return p.restrict(statuses, nil)
}
