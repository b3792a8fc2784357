package refresh

import (
	"context"
	"runtime"
	"time"
)

// withinTimeLimit returns the context for one tenancy's solve in the group, baselines included.
//
// The limit is for all groups, and runs from the first solve. So that those which come
// last are not left without any time, each may use only its users' part of all the cores' time.
func (p groupPlanner) withinTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if p.job.Settings.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	part := min(float64(runtime.GOMAXPROCS(0))*p.group.share, 1) / float64(len(p.tenancies))
	return context.WithTimeout(ctx, min(time.Duration(part*float64(p.timeLimit())), time.Until(p.deadline())))
}

func (p *Planner) timeLimit() time.Duration {
	return time.Duration(p.job.Settings.TimeLimit * float64(time.Second))
}

// shareTime gives each group its share by weight.
func shareTime(groups []group) {
	var all float64
	for _, g := range groups {
		all += g.weight()
	}
	for i, g := range groups {
		groups[i].share = g.weight() / all
	}
}

// weight counts each user once for every site in their reach.
func (g group) weight() (weight float64) {
	for _, c := range g.crowds {
		weight += c.weight() * float64(len(c.reach))
	}
	return weight
}
