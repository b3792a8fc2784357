package joint

import (
	"context"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/joint/internal/solver"
	"github.com/recsvc/recsvc/profiles"
)

// Ordered makes rows whose position-weighted distortion is within the tolerance,
// and chooses the cache for them. See [profiles.Window.Ordered].
const Ordered Policy = "ordered"

func ordered() method {
	return method{
		policy: Ordered, plan: (*Audience).planOrdered, overlap: (*group).fillInOrder,
		steer: (*profiles.Window).Ordered, ownWindows: true, searchesRows: true,
	}
}

// planOrdered searches on each viewer's leading choices. The caches that it must not fall
// behind are then compared with the result on the viewers' true lists.
func (a *Audience) planOrdered(ctx context.Context, r request) (*Plan, error) {
	s := &rowSearch{site: a, request: r, crowds: []rowCrowd{newRowCrowd(ctx, a)}}
	rivals := s.rivals(ctx)
	found, bound := s.run(ctx, rivals)

	var best *Plan
	for _, plan := range append([]*Plan{found}, rivals...) {
		if plan.Lists != nil {
			continue
		}
		plan.Lists = a.listsFor(plan.Cached, Ordered)
		if a.score(plan); best == nil || plan.HitRate > best.HitRate {
			best = plan
		}
	}
	best.UpperBound = min(a.mean(bound), a.ceiling(ctx, r))
	return best, nil
}

// A rowSearch looks for one site's cache.
//
// For given prices, each viewer's hits are at most a linear function of the cache, which is tight
// near the cache that set the prices; see [majorant]. The search alternates between those functions
// and the knapsack on their average, as the Frank-Wolfe method does. So it values a title that is in
// nobody's row by how many would take it if it were cached. The same knapsack bounds the optimum.
//
// A large audience is cut into batches, and each round takes the next. So the average draws on
// every viewer, and the bound holds once each has had a turn, at the cost of little more than one pass.
type rowSearch struct {
	// site has all who are in the site's reach. Its unprompted plays are those that no other site serves.
	site    *Audience
	request request
	crowds  []rowCrowd
}

// rivals returns the caches that the result must be no worse than.
func (s *rowSearch) rivals(ctx context.Context) (rivals []*Plan) {
	a, r := s.site, s.request
	if r.Start != nil {
		rivals = append(rivals, s.keep(ctx, r.Start))
	}
	if a.lists.PositionDecay == 0 { // Every list from a window is then within the tolerance, so RAViR's cache is a good one.
		plan, _ := a.fill(ctx, a.problem(r), r)
		rivals = append(rivals, plan)
	}
	return rivals
}

// keep returns the plan that holds as much of a cache as the site can.
func (s *rowSearch) keep(ctx context.Context, cached *roaring.Bitmap) *Plan {
	values := make([]float64, len(s.site.unprompted))
	for v, held := range marks(cached, len(values)) {
		if held {
			values[v] = 1
		}
	}
	r := s.request
	r.Start = cached
	plan, _ := s.site.fill(ctx, s.site.knapsack(values, r), r)
	return plan
}

// run returns the best cache that it meets, and a number of hits that none can pass.
func (s *rowSearch) run(ctx context.Context, starts []*Plan) (best *Plan, bound float64) {
	batches, mostHits := s.site.batches(), math.Inf(-1)
	consider := func(plan *Plan, hits float64) {
		if hits > mostHits {
			best, mostHits = plan, hits
		}
	}
	// Caches can be compared only on the same viewers. That takes extra work with batches, so it is done for the last few.
	const finalists = 12
	jury := batch{of: batches}
	for _, start := range starts {
		consider(start, s.appraise(start.Cached, jury).hits)
	}

	plan, values := s.fill(ctx, s.site.Plays()), make([]float64, len(s.site.unprompted))
	ofPass, ceiling := linear{byRendition: make([]float64, len(values))}, linear{byRendition: make([]float64, len(values))}
	bound = math.Inf(1)
	rounds := max(s.rounds(), batches)
	warmUp := rounds % batches // These rounds have the worst caches, and no part in the bound.
	for round := range rounds {
		found := s.appraise(plan.Cached, batch{remainder: round % batches, of: batches})
		if batches == 1 {
			consider(plan, found.hits)
		} else if round >= rounds-finalists {
			consider(plan, s.appraise(plan.Cached, jury).hits)
		}
		moveToward(values, found.values, 2/float64(round+2))
		if counted := round - warmUp; counted >= 0 {
			pass, taken := counted/batches, counted%batches+1
			if ofPass.moveToward(found.ceiling, 1/float64(taken)); taken == batches {
				ceiling.moveToward(ofPass, 2/float64(pass+2))
				bound = min(bound, ceiling.constant+s.site.bound(ctx, s.site.knapsack(ceiling.byRendition, s.request), solver.Options{}))
			}
		}
		if mostHits >= (1-s.request.Gap)*bound || ctx.Err() != nil {
			break
		}
		plan = s.fill(ctx, values)
	}
	if batches > 1 {
		consider(plan, s.appraise(plan.Cached, jury).hits)
	}
	return best, bound
}

// rounds is fewer for an audience that is tiny beside the catalog. Its rows have a say in little of the cache.
func (s *rowSearch) rounds() int {
	const usual, fewest, renditionsEach = 40, 8, 500
	rounds := min(max(usual*renditionsEach*len(s.site.viewers)/max(len(s.site.unprompted), 1), fewest), usual)
	if s.request.Effort > 0 {
		return max(int(float64(rounds)*s.request.Effort), 2)
	}
	return rounds
}

// fill solves a knapsack. Its values are estimates, so it is not searched for long.
func (s *rowSearch) fill(ctx context.Context, values []float64) *Plan {
	const gap, effort = 0.001, 0.02
	r := s.request
	r.Gap, r.Effort, r.Start = gap, effort, nil
	plan, _ := s.site.fill(ctx, s.site.knapsack(values, r), r)
	return plan
}

func moveToward(values, target []float64, step float64) {
	floats.Scale(1-step, values)
	floats.AddScaled(values, step, target)
}

// fillInOrder has each site plan for itself, and then improve on that in turn, given the others.
func (g *group) fillInOrder(ctx context.Context) {
	const turns = 2
	crowds := make([]rowCrowd, len(g.crowds))
	for i, crowd := range g.crowds {
		crowds[i] = newRowCrowd(ctx, crowd.Audience)
	}
	inParallel(len(g.plans), func(site int) {
		s := g.rowSearch(site, crowds, func(Crowd) *roaring.Bitmap { return roaring.New() })
		g.plans[site], _ = s.run(ctx, s.rivals(ctx))
	})
	for i, crowd := range g.crowds {
		alone := rowSearch{site: crowd.Audience, crowds: crowds[i : i+1]}
		g.alone = append(g.alone, crowd.Audience.mean(alone.appraise(g.inReach(crowd, -1), everyone).hits))
	}
	for range turns {
		for site := range g.plans {
			if ctx.Err() != nil {
				return
			}
			s := g.rowSearch(site, crowds, func(crowd Crowd) *roaring.Bitmap { return g.inReach(crowd, site) })
			g.plans[site], _ = s.run(ctx, g.plans[site:site+1])
		}
	}
}

// rowSearch returns the search for one site, when the others hold what elsewhere says for each crowd.
func (g *group) rowSearch(site int, crowds []rowCrowd, elsewhere func(Crowd) *roaring.Bitmap) *rowSearch {
	s := &rowSearch{request: g.requests[site]}
	for i, crowd := range g.crowds {
		if slices.Contains(crowd.Sites, site) {
			served := crowds[i]
			served.elsewhere = elsewhere(crowd)
			s.crowds = append(s.crowds, served)
		}
	}
	s.site = merge(g.crowdsOf[site], func(crowd Crowd) *Audience {
		rest := *crowd.Audience
		rest.unprompted = slices.Clone(rest.unprompted)
		for v := range roaring.Values(elsewhere(crowd)) {
			rest.unprompted[v] = 0
		}
		return &rest
	})
	return s
}
