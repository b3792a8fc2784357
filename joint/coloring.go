package joint

import (
	"context"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/joint/cells"
	"github.com/recsvc/recsvc/profiles"
)

func trivial() method {
	oneColor := func(g *group, ctx context.Context) { g.fillByColor(ctx, make([]int, len(g.plans))) }
	return method{policy: Trivial, plan: byValue((*Audience).pastViews), overlap: oneColor, steer: (*profiles.Window).List}
}

func coloring() method {
	colored := func(g *group, ctx context.Context) { g.fillByColor(ctx, cells.Color(g.neighbours())) }
	return method{policy: Coloring, plan: byValue((*Audience).pastViews), overlap: colored, steer: (*profiles.Window).List}
}

// neighbours are within range of one another or, if either has no position, share a viewer.
func (g *group) neighbours() [][]int {
	neighbours := make([][]int, len(g.plans))
	for s, a := range g.requests {
		for other, b := range g.requests {
			near := slices.ContainsFunc(g.crowdsOf[s], func(c Crowd) bool { return slices.Contains(c.Sites, other) })
			if a.site.Position != nil && b.site.Position != nil {
				near = a.site.Reaches(*b.site.Position) || b.site.Reaches(*a.site.Position)
			}
			if near && other != s {
				neighbours[s] = append(neighbours[s], other)
			}
		}
	}
	return neighbours
}

func (g *group) fillByColor(ctx context.Context, colors []int) {
	all := merge(g.crowds, func(c Crowd) *Audience { return c.Audience })
	views := slices.Clone(all.pastViews())
	for color := range slices.Max(colors) + 1 {
		taken := roaring.New()
		for s, r := range g.requests {
			if colors[s] == color {
				g.plans[s], _ = all.fill(ctx, all.knapsack(views, r), r)
				taken.Or(g.plans[s].Cached)
			}
		}
		for v := range roaring.Values(taken) {
			views[v] = 0
		}
	}
}
