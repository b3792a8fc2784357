package holdout

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// lruPolicy names the reactive cache among the policies.
const lruPolicy = "lru"

// followingWeights are the recommendation weights for which the gain is shown.
var followingWeights = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}

// PlanRow is one cache, judged on the held-out ratings.
type PlanRow struct {
	Model  string `json:"model"`
	Policy string `json:"policy"`
	// Tolerance is 0 for the reactive cache, whose users get their best lists.
	Tolerance float64 `json:"tolerance"`
	Capacity  int64   `json:"capacity_bytes"`
	Figures
	Devices []DeviceRow `json:"devices"`
}

// DeviceRow is the part of a [PlanRow] for the devices on one rung of the ladder.
type DeviceRow struct {
	Device string `json:"device"`
	Figures
}

// WeightRow compares two plans made for users who all have the same weight.
type WeightRow struct {
	Model   string          `json:"model"`
	Weight  float64         `json:"recommendation_weight"`
	RAViR   *stats.Estimate `json:"ravir_replayed_hit_rate"`
	Popular *stats.Estimate `json:"popular_replayed_hit_rate"`
	// Gain is the first hit rate over the second.
	Gain *stats.Estimate `json:"gain"`
}

// A trial judges one model on one division.
type trial struct {
	// The tolerance and the capacity of settings are those of the headline.
	settings plans.Settings
	parts    division
	replay   replay
	ranker   *profiles.Ranker
	classes  []class
	planned  func() // is told of each plan
}

// serve makes a plan and replays it. The audience knows only training ratings.
func (t *trial) serve(ctx context.Context, audience *joint.Audience, r replay, policy joint.Policy, capacity int64) (service, error) {
	options := t.settings.Options()
	options.Policy, options.Capacity, options.LooseBound = policy, capacity, true
	plan, err := audience.Plan(ctx, options)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return service{}, err
	}
	t.planned()
	return service{plan.Cached, plan.Lists, r.run(plan.Lists, plan.Cached.ContainsInt)}, nil
}

func (t *trial) audience(ctx context.Context, tolerance float64) (*joint.Audience, error) {
	s := t.settings
	s.Tolerance = tolerance
	return joint.NewAudience(ctx, t.ranker, t.parts.training.Complete(s.Assumptions()), s.Lists())
}

func (t *trial) row(policy string, tolerance float64, capacity int64, s service) PlanRow {
	row := PlanRow{Model: t.settings.Model, Policy: policy, Tolerance: tolerance, Capacity: capacity, Figures: t.figures(t.classes[0], s)}
	for _, c := range t.classes[1:] {
		row.Devices = append(row.Devices, DeviceRow{c.name, t.figures(c, s)})
	}
	return row
}

// plans judges every plan of the grid, and then a reactive cache of each size.
func (t *trial) plans(ctx context.Context, grid evaluate.Grid) (rows []PlanRow, err error) {
	var audience *joint.Audience
	for _, tolerance := range grid.Tolerances {
		if audience, err = t.audience(ctx, tolerance); err != nil {
			return nil, err
		}
		for _, capacity := range grid.Capacities {
			for _, policy := range grid.Policies {
				s, err := t.serve(ctx, audience, t.replay, policy, capacity)
				if err != nil {
					return nil, err
				}
				rows = append(rows, t.row(string(policy), tolerance, capacity, s))
			}
		}
	}
	// The popular policy serves the best lists, whatever the tolerance and the cache.
	best, err := t.serve(ctx, audience, t.replay, joint.Popular, 0)
	if err != nil {
		return nil, err
	}
	for _, capacity := range grid.Capacities {
		rows = append(rows, t.row(lruPolicy, 0, capacity, service{lists: best.lists, outcomes: t.replay.runLRU(best.lists, capacity)}))
	}
	return rows, nil
}

// gain plans ravir and popular anew, for users who all follow with this weight.
func (t *trial) gain(ctx context.Context, weight float64) (WeightRow, error) {
	s, r := t.settings, t.replay
	r.users = slices.Clone(r.users)
	for u := range r.users {
		r.users[u].Weight = weight
	}
	audience, err := joint.NewAudience(ctx, t.ranker, r.users, s.Lists())
	if err != nil {
		return WeightRow{}, err
	}
	steered, err := t.serve(ctx, audience, r, joint.RAViR, s.Capacity)
	if err != nil {
		return WeightRow{}, err
	}
	plain, err := t.serve(ctx, audience, r, joint.Popular, s.Capacity)
	if err != nil {
		return WeightRow{}, err
	}
	var ravir, popular, gain stats.Terms
	for u, o := range steered.outcomes {
		if o.unprompted.plays > 0 {
			with, without := o.mixed(weight, s.Count).hits, plain.outcomes[u].mixed(weight, s.Count).hits
			ravir.Add(with, 1)
			popular.Add(without, 1)
			gain.Add(with, without)
		}
	}
	return WeightRow{s.Model, weight, ravir.Estimate(s.Seed), popular.Estimate(s.Seed), gain.Estimate(s.Seed)}, nil
}

// run trains the model, and adds its rows to a result.
func (t *trial) run(ctx context.Context, grid evaluate.Grid, result *SplitResult) (err error) {
	if t.ranker, err = evaluate.Train(ctx, t.parts.training, t.settings.Model); err != nil {
		return err
	}
	ranking, err := t.parts.rank(ctx, t.settings.Model, byModel(t.ranker.Model(), t.parts.byRatings()), t.settings.Seed)
	if err != nil {
		return err
	}
	t.classes = t.replay.classes()
	if err := t.replay.modelDemand(ctx, t.ranker, t.classes); err != nil {
		return err
	}
	plans, err := t.plans(ctx, grid)
	if err != nil {
		return err
	}
	result.Rankings, result.Plans = append(result.Rankings, ranking), append(result.Plans, plans...)
	for _, weight := range followingWeights {
		row, err := t.gain(ctx, weight)
		if err != nil {
			return err
		}
		result.Weights = append(result.Weights, row)
	}
	return nil
}

// plansInTrial counts the plans that run makes.
func plansInTrial(grid evaluate.Grid) int { return grid.Size() + 1 + 2*len(followingWeights) }
