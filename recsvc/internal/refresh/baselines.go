package refresh

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// outcomes are a group's plan, and those of the policies that it is compared with.
type outcomes struct{ planned, blind, popular *joint.Overlap }

// solveBaseline plans by another policy for comparison. It returns nil for a plan that is its own baseline.
// It is searched for no harder than the plan, or than by default, and its lists are not kept.
func solveBaseline(ctx context.Context, crowds []joint.Crowd, sites []joint.Options, policy joint.Policy) (*joint.Overlap, error) {
	if !slices.ContainsFunc(sites, func(o joint.Options) bool { return o.Policy != policy || o.FillBudget > 0 }) {
		return nil, nil
	}
	sites = slices.Clone(sites)
	for i := range sites {
		o := &sites[i]
		o.Policy, o.LooseBound, o.FillBudget, o.Start = policy, true, 0, nil
		o.Gap, o.Effort = max(o.Gap, plans.Defaults().Gap), min(o.Effort, plans.Defaults().Effort)
	}
	baseline, err := solve(ctx, crowds, sites)
	if err != nil {
		return nil, err
	}
	for _, plan := range baseline.Crowds {
		plan.Lists = nil
	}
	return baseline, nil
}

// traffic sums that of several crowds under one policy.
type traffic struct{ prompted, unprompted joint.Traffic }

func (t *traffic) add(plan *joint.Plan, weight float64) {
	add := func(sum *joint.Traffic, more joint.Traffic) {
		sum.Plays += weight * more.Plays
		sum.Hits += weight * more.Hits
		sum.OriginBytes += weight * more.OriginBytes
	}
	add(&t.prompted, plan.Prompted)
	add(&t.unprompted, plan.Unprompted)
}

func (t traffic) originBytes() float64 { return t.prompted.OriginBytes + t.unprompted.OriginBytes }

// hitRateAt is that of the same cache and lists, if all users follow their lists at this rate.
func (t traffic) hitRateAt(followRate float64) float64 {
	return followRate*ratio(t.prompted.Hits, t.prompted.Plays) + (1-followRate)*ratio(t.unprompted.Hits, t.unprompted.Plays)
}

// compareWithBlind fills in the figures that rest on the tally's traffic.
func (t *tally) compareWithBlind() {
	t.OriginBytes, t.BlindOriginBytes = ratio(t.planned.originBytes(), t.weight), ratio(t.blind.originBytes(), t.weight)
	prompted, unprompted := t.planned.prompted.Plays, t.planned.unprompted.Plays
	t.FollowRate = ratio(prompted, prompted+unprompted)
	if prompted == 0 || unprompted == 0 || t.Reactive != "" {
		return
	}
	for _, rate := range []float64{0, 0.2, 0.4, 0.6, 0.8} {
		figures := plans.FollowRateFigures{FollowRate: rate, HitRate: t.planned.hitRateAt(rate), BlindHitRate: t.blind.hitRateAt(rate)}
		t.ByFollowRate = append(t.ByFollowRate, figures)
	}
}
