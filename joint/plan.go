package joint

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Options says what plan to make.
type Options struct {
	Policy Policy
	// Capacity is the size of the cache in bytes, unless Site is given.
	Capacity int64
	// Site, if not nil, has the plan respect each of its servers, by its placement.
	Site *catalog.Site
	// Limits, if not nil, gives the part of each server's capacity that the plan may use.
	Limits []int64
	// FillBudget, if above 0, is the most bytes that the plan may add to Held. It
	// then also keeps what is nearly as good as its replacement.
	FillBudget int64
	// Held is what each server holds now. It may be short, or have nil entries.
	Held []*roaring.Bitmap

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
	// Cached holds renditions by number, and Servers those of each server.
	Cached  *roaring.Bitmap
	Servers []*roaring.Bitmap
	// Used is the size of all copies in bytes.
	Used int64
	// Shares gives each cached rendition's part in the hit rate.
	Shares map[int]float64
	// Lists has each viewer's list.
	Lists []profiles.List

	HitRate      float64
	Satisfaction float64
	// Quality is the mean share of the best list's worth that a viewer's list has, with each slot weighed by its share.
	Quality float64
	// Prompted is the plays that follow a list, and Unprompted the others.
	Prompted, Unprompted Traffic
	// UpperBound is a hit rate that no cache on these servers can pass with lists from
	// the windows or, for a JCRP policy, with any lists; for [Ordered], with any
	// rows that are within the tolerance. It ignores the fill budget.
	UpperBound float64
}

// Plan fills a cache and makes the lists. The same options give the same plan on
// any number of cores. If ctx ends, so does the search: the plan is then the best
// found so far, with a true bound and with all its lists.
func (a *Audience) Plan(ctx context.Context, o Options) (*Plan, error) {
	m, err := o.Policy.method()
	if err != nil {
		return nil, err
	}
	r, err := newRequest(o)
	if err != nil {
		return nil, err
	}
	plan, err := m.plan(a, ctx, r)
	if err != nil {
		return nil, err
	}
	a.score(plan)
	return plan, nil
}

// listsFor makes every viewer's list as the policy serves it.
func (a *Audience) listsFor(cached *roaring.Bitmap, policy Policy) []profiles.List {
	lists := slices.Clone(a.best)
	if !policy.Steers() { // The best lists are known, so nobody is scored again.
		for u := range lists {
			lists[u].Items = slices.Clone(lists[u].Items)
			for i := range lists[u].Items {
				lists[u].Items[i].Cached = cached.ContainsInt(lists[u].Items[i].Rendition)
			}
		}
		return lists
	}
	take, cache := policy.Lister(), a.ranker.Cache(cached)
	a.eachViewer(func(reader *viewerReader, u int) {
		reader.read(u, func(w *profiles.Window) { lists[u] = take(w, cache) })
	})
	return lists
}

// WriteLP writes the joint problem as a mixed-integer program in CPLEX LP format.
// Its optimum is the best hit rate. Comments name the rendition of each variable x.
// It leaves out the fill budget, and pools the servers of a multi-knapsack site.
func (a *Audience) WriteLP(w io.Writer, o Options) error {
	r, err := newRequest(o)
	if err != nil {
		return err
	}
	c := a.ranker.Catalog()
	return a.problem(r).WriteLP(w, float64(max(len(a.viewers), 1)), func(v int) string {
		return fmt.Sprintf("title %q at %s", c.Titles()[c.TitleOf(v)].ID, c.Rendition(v).Resolution)
	})
}
