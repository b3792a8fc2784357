package holdout

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// gainRates are the follow rates for which a [WeightRow] is made.
var gainRates = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}

// WeightRow compares two plans made for users who all have the same weight.
type WeightRow struct {
	Model   string          `json:"model"`
	Weight  float64         `json:"recommendation_weight"`
	RAViR   *stats.Estimate `json:"ravir_replayed_hit_rate"`
	Popular *stats.Estimate `json:"popular_replayed_hit_rate"`
	// Gain is the first hit rate over the second.
	Gain *stats.Estimate `json:"gain"`
}

// FollowRow is a cache at the headline, if all users follow their lists at one rate. It and blind are planned for that rate.
type FollowRow struct {
	Model      string  `json:"model"`
	Policy     string  `json:"policy"`
	FollowRate float64 `json:"follow_rate"`
	Savings
	ReplayedHitRate *stats.Estimate `json:"replayed_hit_rate"`
}

// ResolutionRow is a plan at the headline with one weight of resolution. Its savings are against blind with that weight.
type ResolutionRow struct {
	Model            string  `json:"model"`
	Policy           string  `json:"policy"`
	ResolutionWeight float64 `json:"resolution_weight"`
	Figures
}

// triedRates are the follow rates of both kinds of row, rising.
func (e Experiment) triedRates() []float64 { return rising(slices.Concat(gainRates, e.FollowRates)) }

func rising(values []float64) []float64 { return slices.Compact(slices.Sorted(slices.Values(values))) }

// varyFollowRate plans the headline anew for each rate.
func (t *trial) varyFollowRate(ctx context.Context, e Experiment, result *SplitResult) error {
	for _, rate := range e.triedRates() {
		s, err := t.newStage(ctx, evaluate.Following(t.parts.training, rate).Complete(t.settings.Assumptions()))
		if err != nil {
			return err
		}
		if slices.Contains(gainRates, rate) {
			row, err := t.gain(ctx, s, rate)
			if err != nil {
				return err
			}
			result.Weights = append(result.Weights, row)
		}
		if slices.Contains(e.FollowRates, rate) {
			rows, err := t.followRows(ctx, s, rate, e.Grid.Policies)
			if err != nil {
				return err
			}
			result.FollowRates = append(result.FollowRates, rows...)
		}
		t.stepped()
	}
	return nil
}

func (t *trial) followRows(ctx context.Context, s *stage, rate float64, policies []joint.Policy) (rows []FollowRow, err error) {
	for _, policy := range append(slices.Clone(policies), lruPolicy) {
		c, err := s.compare(ctx, policy, t.settings.Capacity)
		if err != nil {
			return nil, err
		}
		var hits stats.Terms
		for _, play := range c.averagePlays(t.classes[0]) {
			hits.Add(play.hits, 1)
		}
		rows = append(rows, FollowRow{
			Model: t.settings.Model, Policy: string(policy), FollowRate: rate,
			Savings: t.savings(t.classes[0], c), ReplayedHitRate: hits.Estimate(t.settings.Seed),
		})
	}
	return rows, nil
}

// gain compares ravir with popular.
func (t *trial) gain(ctx context.Context, s *stage, rate float64) (WeightRow, error) {
	steered, err := s.serve(ctx, joint.RAViR, t.settings.Capacity)
	if err != nil {
		return WeightRow{}, err
	}
	plain, err := s.serve(ctx, joint.Popular, t.settings.Capacity)
	if err != nil {
		return WeightRow{}, err
	}
	var ravir, popular, gain stats.Terms
	for u, play := range steered.averagePlays(t.classes[0]) {
		without := plain.averagePlay(u).hits
		ravir.Add(play.hits, 1)
		popular.Add(without, 1)
		gain.Add(play.hits, without)
	}
	seed := t.settings.Seed
	return WeightRow{Model: t.settings.Model, Weight: rate, RAViR: ravir.Estimate(seed), Popular: popular.Estimate(seed), Gain: gain.Estimate(seed)}, nil
}

// varyResolutionWeight plans the headline anew for each weight, with the model that is trained.
func (t *trial) varyResolutionWeight(ctx context.Context, e Experiment, result *SplitResult) error {
	for _, weight := range e.ResolutionWeights {
		weighed := *t
		weighed.settings.ResolutionWeight = weight
		weighed.ranker = weighed.settings.Weigh(t.ranker)
		everyone := t.replay.classes()[:1]
		if err := t.replay.modelDemand(ctx, weighed.ranker, everyone); err != nil {
			return err
		}
		s, err := weighed.newStage(ctx, t.replay.users)
		if err != nil {
			return err
		}
		for _, policy := range e.Grid.Policies {
			c, err := s.compare(ctx, policy, t.settings.Capacity)
			if err != nil {
				return err
			}
			row := ResolutionRow{Model: t.settings.Model, Policy: string(policy), ResolutionWeight: weight, Figures: t.figures(everyone[0], c)}
			result.ResolutionWeights = append(result.ResolutionWeights, row)
		}
		t.stepped()
	}
	return nil
}
