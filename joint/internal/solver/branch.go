package solver

import (
	"math"
	"slices"
)

// branch narrows the gap by depth-first branch and bound. If the work runs out,
// the bound is the highest of the branches that are still open.
//
// A cache of a few items has a wide gap but a shallow tree. So while the gap is
// wide, it allows more work, and aims only to make the gap a fair one.
func (r *run) branch(relaxed *relaxation) {
	const fairGap = 0.005
	r.branchTo(relaxed, r.Gap, branchLimit)
	r.branchTo(relaxed, max(r.Gap, fairGap), wideGapLimit)
}

func (r *run) branchTo(relaxed *relaxation, gap float64, l limit) {
	defer func(asked float64) { r.Gap = asked }(r.Gap)
	if r.Gap = gap; !r.done() {
		t := tree{run: r, work: r.budget(l)}
		r.Bound = min(r.Bound, t.split(relaxed, r.consider))
	}
}

type tree struct {
	*run
	work int64
}

// split settles the items whose profit decides them, and then tries one more
// both ways. It hands the good choices that it meets to report, and returns a
// bound on the relaxed problem.
func (t *tree) split(relaxed *relaxation, report func(chosen []bool)) float64 {
	p, best := relaxed.problem, relaxed.best
	if t.closes(t.Value, best.bound) || t.work <= 0 || t.ctx.Err() != nil {
		return best.bound
	}

	bound := math.Inf(-1)
	statuses := make([]status, len(p.Items))
	pivot, mostDoubt := -1, -1.0
	for v, item := range p.Items {
		profit := best.profit(v, item)
		if against := best.bound - math.Abs(profit); t.closes(t.Value, against) {
			if bound = max(bound, against); profit > 0 {
				statuses[v] = in
			}
			continue
		}
		statuses[v] = free
		if doubt := (min(relaxed.x[v], 1-relaxed.x[v]) + 1e-3) * float64(item.Size); doubt > mostDoubt {
			pivot, mostDoubt = v, doubt
		}
	}
	if pivot < 0 {
		return min(best.bound, max(bound, t.explore(relaxed, statuses, report)))
	}

	sides := []status{in, out}
	if relaxed.x[pivot] < 0.5 {
		slices.Reverse(sides)
	}
	for _, side := range sides {
		statuses[pivot] = side
		bound = max(bound, t.explore(relaxed, statuses, report))
	}
	return min(best.bound, bound)
}

// explore returns a bound on the choices that agree with statuses.
func (t *tree) explore(parent *relaxation, statuses []status, report func(chosen []bool)) float64 {
	const rounds, overhead = 2, 2e4
	if t.work <= 0 {
		return parent.best.bound
	}
	t.work -= parent.problem.size() + overhead
	node := parent.problem.restrict(statuses, nil)
	if slices.Min(node.Capacity) < 0 {
		return math.Inf(-1)
	}
	expand := func(chosen []bool) { report(node.expand(chosen)) }

	start := point{x: pick(parent.x, node.items), payment: pick(parent.payment, node.viewers), share: pick(parent.share, node.offers), balance: parent.balance}
	for v, item := range node.Items {
		if item.Size > node.Capacity[item.Bin] {
			start.x[v] = 0
		}
	}
	relaxed := newRelaxation(node.Problem, start)
	for round := 0; round < rounds && !t.closes(t.Value, relaxed.best.bound); round++ {
		t.work -= relaxed.improve()
	}
	if !t.closes(t.Value, relaxed.best.bound) {
		s := newState(node.Problem)
		s.round(relaxed.x)
		if t.work -= s.work; s.value > t.Value+negligible {
			expand(s.chosen)
		}
		if len(node.Items) == 0 {
			return s.value
		}
	}
	return t.split(relaxed, expand)
}
