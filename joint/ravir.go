package joint

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/profiles"
)

func ravir() method {
	return method{policy: RAViR, plan: (*Audience).planJointly, overlap: (*group).fillTogether, steer: (*profiles.Window).List}
}

func (a *Audience) planJointly(ctx context.Context, r request) (*Plan, error) {
	plan, bound := a.fill(ctx, a.problem(r), r)
	plan.Lists, plan.UpperBound = a.listsFor(plan.Cached, r.Policy), a.mean(bound)
	if a.lists.PositionDecay > 0 { // The joint problem does not weigh slots, so its bound does not hold.
		plan.UpperBound = a.ceiling(ctx, r)
	}
	return plan, nil
}

// fillTogether starts from each site's own plan, and has the sites improve on that in turn.
func (g *group) fillTogether(ctx context.Context) {
	if g.fillAlone(ctx); g.err != nil {
		return
	}
	for _, crowd := range g.crowds {
		g.alone = append(g.alone, crowd.Audience.hitRate(g.inReach(crowd, -1)))
	}
	g.takeTurns(ctx)
}

func (g *group) takeTurns(ctx context.Context) {
	const mostRounds = 6
	offers := indexOffers(g.crowds[0].Audience)
	// A site is stale while a neighbour has changed since its last turn.
	stale := slices.Repeat([]bool{true}, len(g.plans))
	for range mostRounds {
		for s, r := range g.requests {
			if !stale[s] || ctx.Err() != nil {
				continue
			}
			rest := merge(g.crowdsOf[s], func(c Crowd) *Audience { return c.Audience.given(g.inReach(c, s), offers) })
			r.Start = g.plans[s].Cached
			plan, _ := rest.fill(ctx, rest.problem(r), r)
			if rest.hitRate(plan.Cached) > rest.hitRate(r.Start) {
				g.plans[s] = plan
				for _, crowd := range g.crowdsOf[s] {
					for _, neighbour := range crowd.Sites {
						stale[neighbour] = true
					}
				}
			}
			stale[s] = false
		}
	}
}
