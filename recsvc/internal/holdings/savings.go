package holdings

import (
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Savings are a plan's [plans.Savings], and how they change with the follow rate. They are modelled.
type Savings struct {
	Plays       float64 `json:"origin_plays_saved"`
	Bytes       float64 `json:"origin_bytes_saved"`
	QualityKept float64 `json:"quality_kept"`
	FollowRate  float64 `json:"follow_rate"`
	// ByFollowRate is empty if nobody follows a list, or everybody always does.
	ByFollowRate []FollowRateSaving `json:"by_follow_rate,omitempty"`
}

// FollowRateSaving is the share of origin plays that the same caches save if all users follow their lists at one rate.
type FollowRateSaving struct {
	FollowRate float64 `json:"follow_rate"`
	Plays      float64 `json:"origin_plays_saved"`
}

// SavingsOf returns nil for a plan that was not compared with the blind policy.
func SavingsOf(plan plans.Plan) *Savings {
	whole, ok := plan.Savings()
	if !ok {
		return nil
	}
	savings := &Savings{Plays: whole.Plays, Bytes: whole.Bytes, QualityKept: whole.QualityKept, FollowRate: whole.FollowRate}
	for _, rate := range followRates(plan) {
		there, _ := atFollowRate(plan, rate).Savings()
		savings.ByFollowRate = append(savings.ByFollowRate, FollowRateSaving{FollowRate: rate, Plays: there.Plays})
	}
	return savings
}

// followRates returns the rates for which any site has figures, the lowest first.
func followRates(plan plans.Plan) (rates []float64) {
	for _, site := range plan.Sites {
		for _, figures := range site.ByFollowRate {
			rates = append(rates, figures.FollowRate)
		}
	}
	slices.Sort(rates)
	return slices.Compact(rates)
}

// atFollowRate returns the plan with the hit rates of another follow rate.
// A site that has none for it, such as a reactive one, keeps its own.
func atFollowRate(plan plans.Plan, rate float64) plans.Plan {
	plan.Sites = slices.Clone(plan.Sites)
	for i := range plan.Sites {
		site := &plan.Sites[i]
		for _, figures := range site.ByFollowRate {
			if figures.FollowRate == rate {
				site.HitRate, site.BlindHitRate = figures.HitRate, figures.BlindHitRate
			}
		}
	}
	return plan
}
