package joint

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/internal/solver"
	"github.com/recsvc/recsvc/joint/servers"
)

// A request is options that have been checked, with the site that they describe.
type request struct {
	Options
	site   catalog.Site    // with the limits as its capacities
	router *servers.Router // nil for one server
}

func newRequest(o Options) (r request, err error) {
	r = request{Options: o, site: catalog.Site{Servers: []catalog.Server{{Capacity: o.Capacity}}}}
	switch {
	case o.FillBudget < 0:
		return r, fmt.Errorf("fill budget %d is negative", o.FillBudget)
	case !(o.Gap >= 0 && o.Gap < 1):
		return r, fmt.Errorf("gap %v is not at least 0 and below 1", o.Gap)
	}
	if o.Site != nil {
		r.site = *o.Site
	}
	if len(r.site.Servers) != 1 {
		if r.router, err = servers.NewRouter(r.site); err != nil {
			return r, err
		}
	}
	if o.Limits != nil && len(o.Limits) != len(r.site.Servers) {
		return r, fmt.Errorf("there are %d limits for %d servers", len(o.Limits), len(r.site.Servers))
	}
	r.site.Servers = slices.Clone(r.site.Servers)
	for s := range r.site.Servers {
		capacity := &r.site.Servers[s].Capacity
		if o.Limits != nil {
			*capacity = min(*capacity, o.Limits[s])
		}
		if *capacity < 0 {
			return r, fmt.Errorf("capacity %d is negative", *capacity)
		}
	}
	return r, nil
}

func (r request) is(p catalog.Placement) bool { return r.router != nil && r.site.Placement == p }

// capacities returns the solver's bins: one for each server, or one for them all
// where they replicate or may each take any title.
func (r request) capacities() []int64 {
	capacities := make([]int64, len(r.site.Servers))
	for s, server := range r.site.Servers {
		capacities[s] = server.Capacity
	}
	switch {
	case r.is(catalog.Replicate):
		return []int64{slices.Min(capacities)}
	case r.is(catalog.MultiKnapsack):
		return []int64{r.site.Capacity()}
	}
	return capacities
}

// bin returns the one of those that a title belongs in.
func (r request) bin(titleID string) int32 {
	if r.router == nil || r.is(catalog.Replicate) || r.is(catalog.MultiKnapsack) {
		return 0
	}
	return int32(r.router.Server(titleID))
}

// holds reports whether a rendition is in a bin already.
func (r request) holds(bin int32, v int) bool {
	if r.is(catalog.Replicate) {
		return slices.ContainsFunc(r.Held, func(held *roaring.Bitmap) bool { return held != nil && held.ContainsInt(v) })
	}
	return r.serverHolds(int(bin), v)
}

func (r request) serverHolds(server, v int) bool {
	return server < len(r.Held) && r.Held[server] != nil && r.Held[server].ContainsInt(v)
}

// fill solves a problem for the site. It returns a plan that has only its
// renditions, and a bound on the problem's value.
func (a *Audience) fill(ctx context.Context, p *solver.Problem, r request) (*Plan, float64) {
	options := solver.Options{Gap: r.Gap, Effort: r.Effort}
	if r.Start != nil {
		options.Start = marks(r.Start, len(p.Items))
	}
	solution := solver.Solve(ctx, p, options)
	c, bound := a.ranker.Catalog(), solution.Bound
	shared := a.sizes.shared
	if shared {
		bound = a.bound(ctx, p, options)
	}
	if r.is(catalog.MultiKnapsack) {
		p, options.Start = a.pack(p, solution.Chosen, r), solution.Chosen
		solution = solver.Solve(ctx, p, options)
	}
	chosen := solution.Chosen
	if r.FillBudget > 0 {
		chosen = limitChurn(ctx, p, solution, r)
	}
	if shared {
		chosen = a.spendShared(ctx, p, chosen, r)
	}

	plan := &Plan{Cached: roaring.New(), Servers: make([]*roaring.Bitmap, len(r.site.Servers))}
	for s := range plan.Servers {
		plan.Servers[s] = roaring.New()
	}
	for v := range chosen {
		if chosen[v] {
			plan.Cached.AddInt(v)
			plan.Servers[p.Items[v].Bin].AddInt(v)
		}
	}
	if r.is(catalog.Replicate) {
		replicate(plan, p.Items, r)
	}
	addLowerRungs(c, plan)
	return plan, bound
}

// pack turns a problem with one bin for all servers into one with a bin for each.
// A title stays where it is, if it fits. The other chosen ones go, largest first,
// to the server with the most room, and the rest by the site's hash.
func (a *Audience) pack(pooled *solver.Problem, chosen []bool, r request) *solver.Problem {
	c, p := a.ranker.Catalog(), *pooled
	p.Capacity, p.Items = nil, slices.Clone(p.Items)
	for _, server := range r.site.Servers {
		p.Capacity = append(p.Capacity, server.Capacity)
	}
	homes, sizes := map[int]int{}, map[int]int64{}
	for s, held := range r.Held[:min(len(r.Held), len(p.Capacity))] {
		for v := range roaring.Values(cmp.Or(held, roaring.New())) {
			homes[c.TitleOf(int(v))] = s
		}
	}
	for v, item := range p.Items {
		if chosen[v] {
			sizes[c.TitleOf(v)] += item.Size
		}
	}

	room := slices.Clone(p.Capacity)
	largestFirst := slices.SortedFunc(maps.Keys(sizes), func(a, b int) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(a, b)) })
	homeless := slices.DeleteFunc(largestFirst, func(title int) bool {
		s, stays := homes[title]
		if stays = stays && (sizes[title] <= room[s] || r.FillBudget > 0); stays {
			room[s] -= sizes[title]
		}
		return stays
	})
	for _, title := range homeless {
		homes[title] = slices.Index(room, slices.Max(room))
		room[homes[title]] -= sizes[title]
	}
	for title, t := range c.Titles() {
		s, ok := homes[title]
		if !ok {
			s = r.router.Server(t.ID)
		}
		for v, end := c.Renditions(title); v < end; v++ {
			p.Items[v].Bin = int32(s)
		}
	}
	return &p
}

// replicate gives every server the whole cache. Under a fill budget, a server that
// lacks what others hold, as a new one does, catches up with what is left of it.
func replicate(plan *Plan, items []solver.Item, r request) {
	left := r.FillBudget
	var lacking [][2]int
	for s := range plan.Servers {
		plan.Servers[s] = plan.Cached.Clone()
		for v := range roaring.Values(plan.Cached) {
			if v := int(v); r.FillBudget > 0 && !r.holds(0, v) {
				left -= items[v].Size
			} else if r.FillBudget > 0 && !r.serverHolds(s, v) {
				lacking = append(lacking, [2]int{s, v})
			}
		}
	}
	for _, pair := range lacking {
		if s, v := pair[0], pair[1]; items[v].Size <= left {
			left -= items[v].Size
		} else {
			plan.Servers[s].Remove(uint32(v))
		}
	}
}
