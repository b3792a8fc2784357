// Package sweep models hit rate and satisfaction over a grid of plans, and finds
// the least capacity that reaches a hit rate. Package sweepreport draws the result.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// Experiment plans one cache at each point of a grid.
type Experiment struct {
	Grid evaluate.Grid
	// Settings give all that the grid does not.
	Settings plans.Settings
	// Site, if given, takes only the users whose home it is.
	Site string
	// HitRate, if given, asks for the least capacity that reaches it, for each policy and tolerance.
	HitRate *float64
	// FollowRates are each planned for at the middle of the grid.
	FollowRates []float64
	// Finished, if set, is told each row of the grid as soon as it is planned. The result may have a closer bound for it.
	Finished func(Row)
}

// Check reports the first setting that is not valid.
func (e Experiment) Check() error {
	if e.HitRate != nil && !(*e.HitRate > 0 && *e.HitRate <= 1) {
		return refusal.InField("hit_rate", fmt.Errorf("hit rate %v is not above 0 and at most 1", *e.HitRate))
	}
	return cmp.Or(e.Settings.Check(), e.Grid.Check(), evaluate.CheckFollowRates(e.FollowRates...))
}

// Result holds the modelled figures of each plan in a grid.
type Result struct {
	Model         string  `json:"model"`
	Count         int     `json:"count"`
	PositionDecay float64 `json:"position_decay"`
	IncludeSeen   bool    `json:"include_seen"`
	Simulated     bool    `json:"simulated"`
	Site          string  `json:"site,omitempty"`
	Users         int     `json:"users"`
	// Method says what is modelled.
	Method []string `json:"method"`
	Rows   []Row    `json:"rows"`
	Target float64  `json:"target_hit_rate,omitempty"`
	Sizing []Sizing `json:"sizing,omitempty"`
	// FollowRates has the plans at the middle of the grid, made anew for each rate.
	FollowRates []FollowRow `json:"by_follow_rate,omitempty"`

	// Generated tells that the data is a generated sample. Only a report says so.
	Generated bool `json:"-"`
}

// Row is one plan.
type Row struct {
	Policy       joint.Policy `json:"policy"`
	Tolerance    float64      `json:"tolerance"`
	Capacity     int64        `json:"capacity_bytes"`
	Used         int64        `json:"used_bytes"`
	HitRate      float64      `json:"hit_rate"`
	UpperBound   float64      `json:"upper_bound"`
	Satisfaction float64      `json:"satisfaction"`
	SolveSeconds float64      `json:"solve_seconds"`

	// BlindHitRate is that of the blind policy at this capacity. PlaysSaved and
	// BytesSaved are shares of what that takes from the origin.
	BlindHitRate float64 `json:"blind_hit_rate"`
	PlaysSaved   float64 `json:"origin_plays_saved"`
	BytesSaved   float64 `json:"origin_bytes_saved"`
	// QualityKept is the mean share of their best list's worth that users get.
	QualityKept float64 `json:"quality_kept"`
	// FollowRate is the share of plays that follow a list, on which the hit rates and the savings rest.
	FollowRate float64 `json:"follow_rate"`

	originBytes float64 // of an average play
}

// Run trains the model, and sweeps.
func (e Experiment) Run(ctx context.Context, d *dataset.Dataset, progress evaluate.Progress) (Result, error) {
	_, badSite := d.Population(e.Site)
	if err := cmp.Or(e.Check(), badSite); err != nil {
		return Result{}, err
	}
	ranker, err := evaluate.Train(ctx, d, e.Settings.Model)
	if err != nil {
		return Result{}, err
	}
	return e.RunWith(ctx, d, e.Settings.Weigh(ranker), progress)
}

// RunWith sweeps with a model that is trained, applied to the catalog of d, and given its weight of resolution.
func (e Experiment) RunWith(ctx context.Context, d *dataset.Dataset, ranker *profiles.Ranker, progress evaluate.Progress) (Result, error) {
	population, err := d.Population(e.Site)
	if err := cmp.Or(e.Check(), err); err != nil {
		return Result{}, err
	}
	e.Grid, e.FollowRates = e.Grid.Sorted(), slices.Compact(slices.Sorted(slices.Values(e.FollowRates)))
	run := sweeper{Experiment: e, whole: wholeSize(d.Catalog), progress: progress, result: Result{
		Model: e.Settings.Model, Count: e.Settings.Count, IncludeSeen: e.Settings.IncludeSeen, Simulated: d.Simulated, Site: e.Site, Users: population.Size(),
		PositionDecay: e.Settings.PositionDecay, Generated: sample.Generated(d.Catalog),
	}}
	if e.HitRate != nil {
		run.result.Target = *e.HitRate
	}
	var forecast string
	for _, run.Settings.Tolerance = range e.Grid.Tolerances {
		if run.audience, forecast, err = population.Audience(ctx, ranker, run.Settings.Assumptions(), run.Settings.Lists(), e.Grid.Policies...); err != nil {
			return Result{}, err
		}
		if len(d.Users) == 0 && forecast == "" {
			return Result{}, errors.New("there are no users, ratings or plays to plan for; with views alone, use `recsvc evaluate servers` or `recsvc refresh`")
		}
		if err := run.planGrid(ctx); err != nil {
			return Result{}, err
		}
		if err := run.size(ctx); err != nil {
			return Result{}, err
		}
	}
	if err := run.varyFollowRate(ctx, d, ranker); err != nil {
		return Result{}, err
	}
	run.result.Method = run.result.method(e.Grid.Policies, forecast)
	return run.result, nil
}

// A sweeper works at one tolerance at a time: that of its settings and its audience.
type sweeper struct {
	Experiment
	audience *joint.Audience
	whole    int64 // the size of the catalog
	progress evaluate.Progress
	result   Result
}

func (s *sweeper) planGrid(ctx context.Context) error {
	for _, capacity := range s.Grid.Capacities {
		rows, err := s.compare(ctx, capacity, slices.Contains(s.Grid.Policies, joint.RAViR), s.Finished)
		if err != nil {
			return err
		}
		shareBound(rows)
		s.result.Rows = append(s.result.Rows, rows...)
		s.advance()
	}
	return nil
}

func (s *sweeper) size(ctx context.Context) error {
	if s.HitRate == nil {
		return nil
	}
	for _, policy := range s.Grid.Policies {
		known := slices.DeleteFunc(slices.Clone(s.result.Rows), func(r Row) bool { return r.Policy != policy || r.Tolerance != s.Settings.Tolerance })
		sizing, err := leastCapacity(*s.HitRate, known, s.whole, func(capacity int64) (Row, error) { return s.plan(ctx, policy, capacity, true) })
		if err != nil {
			return err
		}
		s.result.Sizing = append(s.result.Sizing, sizing)
		s.advance()
	}
	return nil
}

func (s *sweeper) plan(ctx context.Context, policy joint.Policy, capacity int64, looseBound bool) (Row, error) {
	options, start := s.Settings.Options(), time.Now()
	options.Policy, options.Capacity, options.LooseBound = policy, capacity, looseBound
	plan, err := s.audience.Plan(ctx, options)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return Row{}, err
	}
	return Row{
		Policy: policy, Tolerance: s.Settings.Tolerance, Capacity: capacity, Used: plan.Used, HitRate: plan.HitRate,
		UpperBound: plan.UpperBound, Satisfaction: plan.Satisfaction, SolveSeconds: time.Since(start).Seconds(),
		QualityKept: plan.Quality, FollowRate: followRate(plan), originBytes: plan.Prompted.OriginBytes + plan.Unprompted.OriginBytes,
	}, nil
}

func followRate(plan *joint.Plan) float64 {
	if plan.Prompted.Plays == 0 {
		return 0
	}
	return plan.Prompted.Plays / (plan.Prompted.Plays + plan.Unprompted.Plays)
}

func (s *sweeper) advance() {
	total := s.Grid.Size() + len(s.FollowRates)*len(s.Grid.Policies)
	if s.HitRate != nil {
		total += plansInSizing * len(s.Grid.Policies) * len(s.Grid.Tolerances)
	}
	s.progress.Tell(len(s.result.Rows)+len(s.result.FollowRates)+plansInSizing*len(s.result.Sizing), total)
}

// shareBound gives ravir's bound to the other policies whose lists come from the same windows.
func shareBound(rows []Row) {
	if at := slices.IndexFunc(rows, func(r Row) bool { return r.Policy == joint.RAViR }); at >= 0 {
		for i := range rows {
			if i != at && rows[i].Policy.UsesWindows() {
				rows[i].UpperBound = max(rows[at].UpperBound, rows[i].HitRate)
			}
		}
	}
}
