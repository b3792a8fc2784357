package joint

import (
	"context"
	"errors"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"gonum.org/v1/gonum/floats"
)

// Crowd is an audience whose viewers are all in reach of the same sites.
type Crowd struct {
	Audience *Audience
	// Sites are by number. The first that holds a rendition serves it.
	Sites []int
}

// Overlap is a plan for sites that share viewers.
type Overlap struct {
	// Sites has, of a plan, only Cached, Servers, Used and Shares. A share is of
	// the plays of all viewers in the site's reach.
	Sites []*Plan
	// Crowds has all but Servers and Used: Cached is what any site in reach holds.
	// The upper bound is loose, since it gives those sites to that crowd alone.
	Crowds []*Plan
	// Alone is each crowd's hit rate if every site plans for itself, for [RAViR] and [Ordered].
	Alone []float64
}

// PlanOverlap plans sites whose viewers are served by any site in reach. The sites
// must have one policy, and the audiences one ranker and the same [Lists].
//
// Under [RAViR], each site in turn takes its best content given the others, until
// none changes. The other policies plan each site once. It treats ctx as [Audience.Plan] does.
func PlanOverlap(ctx context.Context, crowds []Crowd, sites []Options) (*Overlap, error) {
	g, err := newGroup(crowds, sites)
	if err != nil {
		return nil, err
	}
	if m, _ := g.policy.method(); m.overlap != nil {
		m.overlap(g, ctx)
	} else {
		g.fillAlone(ctx)
	}
	if g.err != nil {
		return nil, g.err
	}
	return &Overlap{Crowds: g.score(ctx), Sites: g.plans, Alone: g.alone}, nil
}

type group struct {
	policy   Policy
	crowds   []Crowd
	requests []request // by site
	crowdsOf [][]Crowd // by site
	plans    []*Plan   // by site
	alone    []float64 // by crowd, as [Overlap] has it
	err      error
}

func newGroup(crowds []Crowd, sites []Options) (*group, error) {
	if len(sites) == 0 || len(crowds) == 0 {
		return nil, errors.New("an overlap needs sites and crowds")
	}
	g := &group{policy: sites[0].Policy, crowds: crowds, crowdsOf: make([][]Crowd, len(sites)), plans: make([]*Plan, len(sites))}
	for _, crowd := range crowds {
		if crowd.Audience == nil {
			return nil, errors.New("a crowd has no audience")
		}
		if first := crowds[0].Audience; crowd.Audience.ranker != first.ranker || crowd.Audience.lists != first.lists {
			return nil, errors.New("the crowds differ in their ranker or their lists")
		}
		for _, s := range crowd.Sites {
			if s < 0 || s >= len(sites) {
				return nil, errors.New("a crowd is in reach of a site that is not given")
			}
			g.crowdsOf[s] = append(g.crowdsOf[s], crowd)
		}
	}
	for s, o := range sites {
		if o.Policy != g.policy || len(g.crowdsOf[s]) == 0 {
			return nil, errors.New("every site needs the same policy, and a crowd")
		}
		o.LooseBound = true
		r, err := newRequest(o)
		if err != nil {
			return nil, err
		}
		g.requests = append(g.requests, r)
	}
	return g, g.policy.Check()
}

// inReach returns what a crowd's sites hold, but for one of them.
func (g *group) inReach(crowd Crowd, except int) *roaring.Bitmap {
	held := roaring.New()
	for _, s := range crowd.Sites {
		if s != except {
			held.Or(g.plans[s].Cached)
		}
	}
	return held
}

func (g *group) fillAlone(ctx context.Context) {
	m, _ := g.policy.method()
	errs := make([]error, len(g.plans))
	inParallel(len(g.plans), func(s int) {
		g.plans[s], errs[s] = m.plan(merge(g.crowdsOf[s], func(c Crowd) *Audience { return c.Audience }), ctx, g.requests[s])
	})
	g.err = errors.Join(errs...)
}

// score makes each crowd's lists, and credits each hit to the site that serves it.
func (g *group) score(ctx context.Context) []*Plan {
	c, viewers := g.crowds[0].Audience.ranker.Catalog(), make([]float64, len(g.plans))
	for s, plan := range g.plans {
		g.plans[s] = &Plan{Cached: plan.Cached, Servers: plan.Servers, Used: usedBytes(c, plan.Servers), Shares: map[int]float64{}}
		for _, crowd := range g.crowdsOf[s] {
			viewers[s] += float64(max(len(crowd.Audience.viewers), 1))
		}
	}
	plans := make([]*Plan, len(g.crowds))
	for i, crowd := range g.crowds {
		a, capacities := crowd.Audience, make([]float64, len(crowd.Sites))
		for k, s := range crowd.Sites {
			capacities[k] = float64(g.requests[s].site.Capacity())
		}
		pooled, _ := newRequest(Options{Capacity: int64(min(floats.Sum(capacities), 1<<62))})
		plans[i] = &Plan{Cached: g.inReach(crowd, -1), UpperBound: a.ceiling(ctx, pooled)}
		plans[i].Lists = a.listsFor(plans[i].Cached, g.policy)
		a.score(plans[i])
		for v, share := range plans[i].Shares {
			s := crowd.Sites[slices.IndexFunc(crowd.Sites, func(s int) bool { return g.plans[s].Cached.ContainsInt(v) })]
			g.plans[s].Shares[v] += share * float64(max(len(a.viewers), 1)) / viewers[s]
		}
	}
	return plans
}
