package joint

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/internal/solver"
)

// keepMargin is how much more a byte must be worth to replace one that is held.
const keepMargin = 0.05

// limitChurn returns a choice that adds no more than the fill budget, given the
// solution that is free to add anything.
func limitChurn(ctx context.Context, whole *solver.Problem, free solver.Solution, r request) []bool {
	budget, p := r.FillBudget, *whole
	if r.is(catalog.Replicate) {
		budget /= int64(len(r.site.Servers))
	}
	held := make([]bool, len(p.Items))
	p.Items = slices.Clone(p.Items)
	for v, item := range p.Items {
		if held[v] = r.holds(item.Bin, v); held[v] {
			p.Items[v].Value += keepMargin * free.Rent[item.Bin] * float64(item.Size)
		}
	}
	options := solver.Options{Gap: r.Gap, Effort: r.Effort, Start: held}
	wanted := solver.Solve(ctx, &p, options).Chosen

	added, allAdded := make([]int64, len(p.Capacity)), int64(0)
	for v, item := range p.Items {
		if wanted[v] && !held[v] {
			added[item.Bin] += item.Size
			allAdded += item.Size
		}
	}
	if allAdded <= budget {
		return wanted
	}

	// The budget becomes a bin of its own for all that is new, and each server
	// makes room for its likely part of that.
	split := withBin(p, budget, func(v int) bool { return !held[v] })
	for bin, bytes := range added {
		split.Capacity[bin] -= int64(float64(bytes) * float64(budget) / float64(allAdded))
	}
	affordable := solver.Solve(ctx, split, options).Chosen
	// Whatever is then chosen among those and the held ones fits both limits.
	return solver.Solve(ctx, withBin(p, 0, func(v int) bool { return !held[v] && !affordable[v] }), options).Chosen
}

// withBin returns a problem in which some items have moved to one more bin.
func withBin(p solver.Problem, capacity int64, moves func(v int) bool) *solver.Problem {
	p.Items = slices.Clone(p.Items)
	for v := range p.Items {
		if moves(v) {
			p.Items[v].Bin = int32(len(p.Capacity))
		}
	}
	p.Capacity = append(slices.Clone(p.Capacity), capacity)
	return &p
}
