package impact

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A timeline gathers the judged plays by the id of their plan.
type timeline map[uint64]*periodTally

type periodTally struct {
	from     int64
	followed int
	// treated and heldBack have only plays under a holdback.
	all, treated, heldBack usage
}

func (t timeline) add(p *store.TrackedPlay, followed bool) {
	v := &p.Verdict
	period := t[v.Plan]
	if period == nil {
		period = &periodTally{from: p.Time}
		t[v.Plan] = period
	}
	period.from = min(period.from, p.Time)
	if followed {
		period.followed++
	}
	period.all.add(v, p.Seconds)
	if v.HeldBack {
		period.heldBack.add(v, p.Seconds)
	} else if v.Holdback > 0 {
		period.treated.add(v, p.Seconds)
	}
}

// periods takes the plans that are kept, by id.
func (t timeline) periods(kept map[uint64]*plans.Plan) []Period {
	periods := []Period{}
	for _, number := range slices.Sorted(maps.Keys(t)) {
		tally := t[number]
		period := Period{
			Plan: strconv.FormatUint(number, 10), From: timeOf(tally.from), Plays: tally.all.plays,
			HitRate:                 share(tally.all.served.hits, tally.all.cacheable),
			TreatedHitRate:          share(tally.treated.served.hits, tally.treated.cacheable),
			HeldBackReplayedHitRate: share(tally.heldBack.replayed.hits, tally.heldBack.cacheable),
			FollowRate:              share(tally.followed, tally.all.plays),
		}
		if plan, ok := kept[number]; ok {
			period.addModelled(plan)
		}
		periods = append(periods, period)
	}
	return periods
}

// share is nil if there are too few plays.
func share(part, plays int) *float64 {
	if plays < leastPlays {
		return nil
	}
	return new(float64(part) / float64(plays))
}

func (p *Period) addModelled(plan *plans.Plan) {
	hitRate, _ := plan.HitRates()
	p.ModelledHitRate = &hitRate
	if savings, compared := plan.Savings(); compared {
		p.ModelledBlindHitRate, p.AssumedFollowRate = new(plan.BlindHitRate()), &savings.FollowRate
	}
}

func timeOf(seconds int64) time.Time { return time.Unix(seconds, 0).UTC() }
