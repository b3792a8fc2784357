package joint

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/joint/internal/solver"
	"github.com/recsvc/recsvc/profiles"
)

func twoStep() method {
	return method{policy: TwoStep, plan: byValue((*Audience).Plays), steer: (*profiles.Window).List}
}

func blind() method { return method{policy: Blind, plan: byValue((*Audience).Plays)} }

func popular() method { return method{policy: Popular, plan: byValue((*Audience).pastViews)} }

// byValue returns a planner that values each rendition on its own, and caches the most value.
func byValue(value func(*Audience) []float64) func(*Audience, context.Context, request) (*Plan, error) {
	return func(a *Audience, ctx context.Context, r request) (*Plan, error) {
		plan, _ := a.fill(ctx, a.knapsack(value(a), r), r)
		plan.Lists, plan.UpperBound = a.listsFor(plan.Cached, r.Policy), a.ceiling(ctx, r)
		if !r.LooseBound && a.lists.PositionDecay == 0 {
			bound := a.bound(ctx, a.problem(r), solver.Options{Gap: r.Gap, Effort: r.Effort})
			plan.UpperBound = min(plan.UpperBound, a.mean(bound))
		}
		return plan, nil
	}
}

// Plays returns each rendition's expected plays if every viewer gets their best list.
func (a *Audience) Plays() []float64 {
	plays := slices.Clone(a.unprompted)
	for u, list := range a.best {
		for slot, item := range list.Items {
			plays[item.Rendition] += a.promptedPlays(u, slot)
		}
	}
	return plays
}

// pastViews counts each rating as a view of the best rendition that its viewer can play.
// A forecast of views takes their place.
func (a *Audience) pastViews() []float64 {
	if a.forecast != nil {
		return a.forecast
	}
	c := a.ranker.Catalog()
	byDevice := make([][]int32, len(c.Ladder())+1)
	for device := range byDevice {
		byDevice[device] = make([]int32, len(c.Titles()))
	}
	for _, viewer := range a.viewers {
		counts := byDevice[c.Rank(viewer.Device)]
		for _, rated := range viewer.Profile.Ratings {
			counts[rated.Title]++
		}
	}
	views := make([]float64, c.NumRenditions())
	for device, counts := range byDevice {
		for title, count := range counts {
			if v, ok := c.Best(title, device); ok {
				views[v] += float64(count)
			}
		}
	}
	return a.keepAllowed(views)
}

// ceiling bounds the hit rate for any lists: as if every recommendation hit, and
// the whole cache were left for unprompted plays.
func (a *Audience) ceiling(ctx context.Context, r request) float64 {
	hits := a.bound(ctx, a.knapsack(a.unprompted, r), solver.Options{})
	for _, viewer := range a.viewers {
		hits += viewer.Weight
	}
	return a.mean(hits)
}
