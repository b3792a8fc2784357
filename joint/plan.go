package joint

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/joint/internal/solver"
	"github.com/recsvc/recsvc/profiles"
)

// Options says what plan to make.
type Options struct {
	Policy Policy
	// Capacity is the size of the cache in bytes.
	Capacity int64

	// Gap lets the solver stop once the hit rate is within this share of its bound.
	// It also stops at a limit on its work, which grows with the problem.
	Gap float64
	// Effort multiplies that limit. The zero value means 1.
	Effort float64
	// Start is an earlier cache, or nil. If it fits, the solver's answer is no worse.
	Start *roaring.Bitmap
	// LooseBound spares the policies that do not solve the joint problem the work of bounding it.
	LooseBound bool
}

// Plan is what a cache holds and what its viewers are recommended.
type Plan struct {
	// Cached holds renditions by number, and Used is their size in bytes.
	Cached *roaring.Bitmap
	Used   int64
	// Lists has each viewer's list.
	Lists []profiles.List

	HitRate      float64
	Satisfaction float64
	// UpperBound is a hit rate that no cache of this size can pass with lists from
	// the windows or, for a JCRP policy, with any lists.
	UpperBound float64
}

// Plan fills a cache and makes the lists. The same options give the same plan on
// any number of cores. If ctx ends, so does the search: the plan is then the best
// found so far, with a true bound and with all its lists.
func (a *Audience) Plan(ctx context.Context, o Options) (*Plan, error) {
	rule, err := o.Policy.rule()
	if err != nil {
		return nil, err
	}
	if o.Capacity < 0 {
		return nil, fmt.Errorf("capacity %d is negative", o.Capacity)
	}
	if !(o.Gap >= 0 && o.Gap < 1) {
		return nil, fmt.Errorf("gap %v is not at least 0 and below 1", o.Gap)
	}
	plan, err := rule.plan(a, ctx, o)
	if err != nil {
		return nil, err
	}
	a.score(plan)
	return plan, nil
}

func (a *Audience) planJointly(ctx context.Context, o Options) (*Plan, error) {
	cached, bound := solve(ctx, a.problem(o), o)
	return &Plan{Cached: cached, Lists: a.listsFor(cached, o.Policy), UpperBound: a.mean(bound)}, nil
}

// listsFor makes every viewer's list as the policy serves it.
func (a *Audience) listsFor(cached *roaring.Bitmap, policy Policy) []profiles.List {
	lists := slices.Clone(a.best)
	if rule, _ := policy.rule(); !rule.steers {
		for u := range lists {
			lists[u].Items = slices.Clone(lists[u].Items)
			for i := range lists[u].Items {
				lists[u].Items[i].Cached = cached.ContainsInt(lists[u].Items[i].Rendition)
			}
		}
		return lists
	}
	cache, shards := a.ranker.Cache(cached), split(len(a.viewers))
	inParallel(len(shards), func(shard int) {
		for u, w := range a.windowsOf(shards[shard]) {
			lists[u] = w.List(cache)
		}
	})
	return lists
}

// solve returns the renditions to cache, and a bound on the problem's value.
func solve(ctx context.Context, p *solver.Problem, o Options) (cached *roaring.Bitmap, bound float64) {
	options := solver.Options{Gap: o.Gap, Effort: o.Effort}
	if o.Start != nil {
		options.Start = make([]bool, len(p.Items))
		for v := range options.Start {
			options.Start[v] = o.Start.ContainsInt(v)
		}
	}
	solution := solver.Solve(ctx, p, options)
	cached = roaring.New()
	for v, chosen := range solution.Chosen {
		if chosen {
			cached.AddInt(v)
		}
	}
	return cached, solution.Bound
}

// WriteLP writes the joint problem as a mixed-integer program in CPLEX LP format.
// Its optimum is the best hit rate. Comments name the rendition of each variable x.
func (a *Audience) WriteLP(w io.Writer, o Options) error {
	c := a.ranker.Catalog()
	return a.problem(o).WriteLP(w, float64(max(len(a.viewers), 1)), func(v int) string {
		return fmt.Sprintf("title %q at %s", c.Titles()[c.TitleOf(v)].ID, c.Rendition(v).Resolution)
	})
}
