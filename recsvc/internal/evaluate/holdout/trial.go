package holdout

import (
	"cmp"
	"context"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// lruPolicy names the reactive cache among the policies.
const lruPolicy = "lru"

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

// A trial judges one model on one division.
type trial struct {
	// The tolerance and the capacity of settings are those of the headline.
	settings plans.Settings
	parts    division
	replay   replay
	ranker   *profiles.Ranker
	classes  []class
	stepped  func() // is told of each step that [Experiment.stepsInTrial] counts
}

// A stage is one audience, for which any number of caches are planned and replayed.
type stage struct {
	audience *joint.Audience
	options  joint.Options
	replay   replay
	served   map[cacheKind]service
}

type cacheKind struct {
	policy   joint.Policy
	capacity int64
}

// newStage scores the users, of whom it knows only training ratings.
func (t *trial) newStage(ctx context.Context, users []joint.Viewer) (*stage, error) {
	s := &stage{options: t.settings.Options(), replay: t.replay, served: map[cacheKind]service{}}
	s.replay.users = users
	var err error
	s.audience, err = joint.NewAudience(ctx, t.ranker, users, t.settings.Lists())
	return s, err
}

// serve makes a plan and replays it, unless that has been done.
func (s *stage) serve(ctx context.Context, policy joint.Policy, capacity int64) (service, error) {
	kind := cacheKind{policy: policy, capacity: capacity}
	if known, ok := s.served[kind]; ok {
		return known, nil
	}
	options := s.options
	options.Policy, options.Capacity, options.LooseBound = policy, capacity, true
	plan, err := s.audience.Plan(ctx, options)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return service{}, err
	}
	s.served[kind] = service{users: s.replay.users, cached: plan.Cached, lists: plan.Lists, outcomes: s.replay.runPlan(plan.Lists, plan.Cached)}
	return s.served[kind], nil
}

// compare returns what a policy serves, which may be [lruPolicy], beside what blind does.
func (s *stage) compare(ctx context.Context, policy joint.Policy, capacity int64) (c comparison, err error) {
	if c.blind, err = s.serve(ctx, joint.Blind, capacity); err != nil {
		return c, err
	}
	if policy == lruPolicy {
		c.service = service{users: s.replay.users, lists: c.blind.lists, outcomes: s.replay.runLRU(c.blind.lists, capacity)}
		return c, nil
	}
	c.service, err = s.serve(ctx, policy, capacity)
	return c, err
}

func (t *trial) row(policy joint.Policy, capacity int64, c comparison) PlanRow {
	row := PlanRow{Model: t.settings.Model, Policy: string(policy), Capacity: capacity, Figures: t.figures(t.classes[0], c)}
	for _, class := range t.classes[1:] {
		row.Devices = append(row.Devices, DeviceRow{Device: class.name, Figures: t.figures(class, c)})
	}
	return row
}

// plans judges every plan of the grid, and then a reactive cache of each size.
func (t *trial) plans(ctx context.Context, grid evaluate.Grid) (rows []PlanRow, err error) {
	var s *stage
	judged := map[cacheKind]PlanRow{}
	add := func(policy joint.Policy, tolerance float64, capacity int64) error {
		kind := cacheKind{policy: policy, capacity: capacity}
		row, known := judged[kind]
		if !known || !ignoresTolerance(string(policy)) {
			c, err := s.compare(ctx, policy, capacity)
			if err != nil {
				return err
			}
			row = t.row(policy, capacity, c)
		}
		row.Tolerance = tolerance
		judged[kind], rows = row, append(rows, row)
		t.stepped()
		return nil
	}
	for _, tolerance := range grid.Tolerances {
		assumed := t.settings.Assumptions()
		assumed.Tolerance = tolerance
		if s, err = t.newStage(ctx, t.parts.training.Complete(assumed)); err != nil {
			return nil, err
		}
		for _, capacity := range grid.Capacities {
			for _, policy := range grid.Policies {
				if err := add(policy, tolerance, capacity); err != nil {
					return nil, err
				}
			}
		}
	}
	for _, capacity := range grid.Capacities {
		if err := add(lruPolicy, 0, capacity); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// run trains the model, and adds its rows to a result.
func (t *trial) run(ctx context.Context, e Experiment, result *SplitResult) error {
	trained, err := evaluate.Train(ctx, t.parts.training, t.settings.Model)
	if err != nil {
		return err
	}
	t.ranker = t.settings.Weigh(trained)
	ranking, err := t.parts.rank(ctx, t.settings.Model, byModel(t.ranker.Model(), t.parts.byRatings()), t.settings.Seed)
	if err != nil {
		return err
	}
	t.classes = t.replay.classes()
	if err := t.replay.modelDemand(ctx, t.ranker, t.classes); err != nil {
		return err
	}
	plans, err := t.plans(ctx, e.Grid)
	if err != nil {
		return err
	}
	result.Rankings, result.Plans = append(result.Rankings, ranking), append(result.Plans, plans...)
	result.Advice = append(result.Advice, e.advise(plans)...)
	if err := t.varyFollowRate(ctx, e, result); err != nil {
		return err
	}
	return t.varyResolutionWeight(ctx, e, result)
}

// stepsInTrial counts the caches of the grid, and the rates and weights that are tried at its headline.
func (e Experiment) stepsInTrial() int {
	return e.Grid.Size() + len(e.Grid.Capacities) + len(e.triedRates()) + len(e.ResolutionWeights)
}
