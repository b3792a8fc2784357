// Package whatif runs sweeps as jobs: plans for other policies, tolerances and
// capacities around the one in service, which are modelled and never stored.
package whatif

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

// The most plans that one sweep may make, and the most least capacities that it may seek.
const maxSweepPlans, maxSweepSizings = 200, 30

// A Sweeper runs a node's sweeps, and keeps their results for as long as their jobs are remembered.
type Sweeper struct {
	service *service.Service
	runner  *jobs.Runner

	mu sync.Mutex
	// findings are by job.
	findings map[string]*findings
}

// findings are what one sweep has found. The sweeper's lock guards them.
type findings struct {
	rows   []sweep.Row
	result *sweep.Result
}

// NewSweeper returns a sweeper with no results.
func NewSweeper(s *service.Service, runner *jobs.Runner) *Sweeper {
	return &Sweeper{service: s, runner: runner, findings: map[string]*findings{}}
}

// SweepRequest asks what other plans would gain. A list that is nil is chosen around the plan in service.
type SweepRequest struct {
	evaluate.Grid
	// HitRate, if given, asks for the least capacity that reaches it.
	HitRate *float64 `json:"hit_rate"`
	// Site, if given, takes only the users whose home it is.
	Site string `json:"site"`
}

// Sweep is a sweep's job and, once that has succeeded, its result.
type Sweep struct {
	jobs.Job
	// Rows are those that are finished, until the result takes their place.
	Rows   []sweep.Row   `json:"rows,omitempty"`
	Result *sweep.Result `json:"result,omitempty"`
}

// Start starts a job that plans over a grid, with the model and the settings
// in service, and stores nothing. It reports [refusal.ErrConflict] while one runs.
func (s *Sweeper) Start(r SweepRequest) (jobs.Job, error) {
	plan, err := s.service.Plan()
	if err != nil {
		return jobs.Job{}, err
	}
	experiment, err := r.complete(plan)
	if err != nil {
		return jobs.Job{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	found := new(findings)
	experiment.Finished = func(row sweep.Row) {
		s.mu.Lock()
		defer s.mu.Unlock()
		found.rows = append(found.rows, row)
	}
	job, err := s.runner.Start(jobs.Sweep, func(ctx context.Context, report jobs.Report) (jobs.Outcome, error) {
		report(refresh.Reading, 0)
		d, ranker, err := s.datasetOf(ctx, plan)
		if err != nil {
			return jobs.Outcome{}, err
		}
		report(refresh.Solving, 0)
		result, err := experiment.RunWith(ctx, d, ranker, func(done, total int) { report(refresh.Solving, float64(done)/float64(total)) })
		if err != nil {
			return jobs.Outcome{}, err
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		found.result = &result
		return jobs.Outcome{Plan: plan.ID}, nil
	})
	if err == nil {
		maps.DeleteFunc(s.findings, func(id string, _ *findings) bool { return !s.runner.Remembers(id) })
		s.findings[job.ID] = found
	}
	return job, err
}

func (s *Sweeper) datasetOf(ctx context.Context, plan plans.Plan) (*dataset.Dataset, *profiles.Ranker, error) {
	reader := s.service.Store().NewReader()
	defer reader.Close()
	return plan.Dataset(ctx, reader)
}

// Get returns a sweep by its job's id, or [refusal.ErrNotFound].
func (s *Sweeper) Get(ctx context.Context, id string) (Sweep, error) {
	job, err := s.runner.Get(ctx, id)
	switch {
	case err != nil:
		return Sweep{}, err
	case job.Kind != jobs.Sweep:
		return Sweep{}, refusal.NotFound("job %s is a %s, not a sweep", id, job.Kind)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch found := s.findings[id]; {
	case found == nil:
		return Sweep{Job: job}, nil
	case job.State == jobs.Succeeded:
		return Sweep{Job: job, Result: found.result}, nil
	default:
		return Sweep{Job: job, Rows: slices.Clone(found.rows)}, nil
	}
}

// complete takes from a plan what the request leaves out, and checks it.
func (r SweepRequest) complete(plan plans.Plan) (sweep.Experiment, error) {
	sites := plan.Sites
	if r.Site != "" {
		site, ok := plan.Site(r.Site)
		if !ok {
			return sweep.Experiment{}, refusal.Invalid("site", "%.64q is not in the plan", r.Site)
		}
		sites = []plans.SitePlan{site}
	}
	experiment := sweep.Experiment{Settings: plan.Settings, Grid: gridAround(plan.Settings, sites), HitRate: r.HitRate}
	if len(sites) == 1 {
		experiment.Site = sites[0].Site
	}
	if r.Policies != nil {
		experiment.Grid.Policies = r.Policies
	}
	if r.Tolerances != nil {
		experiment.Grid.Tolerances = r.Tolerances
	}
	if r.Capacities != nil {
		experiment.Grid.Capacities = r.Capacities
	}

	if err := experiment.Check(); err != nil {
		return experiment, err
	}
	curves := len(experiment.Grid.Policies) * len(experiment.Grid.Tolerances)
	switch {
	case curves > maxSweepPlans/max(len(experiment.Grid.Capacities), 1):
		return experiment, refusal.Invalid("body", "asks for %d policies x %d tolerances x %d capacities, and the limit is %d plans",
			len(experiment.Grid.Policies), len(experiment.Grid.Tolerances), len(experiment.Grid.Capacities), maxSweepPlans)
	case r.HitRate != nil && curves > maxSweepSizings:
		return experiment, refusal.Invalid("hit_rate", "would be sought for %d pairs of policy and tolerance, and the limit is %d", curves, maxSweepSizings)
	}
	return experiment, nil
}

// gridAround has at its middle the tolerance in service and the sites' mean capacity.
func gridAround(s plans.Settings, sites []plans.SitePlan) evaluate.Grid {
	grid := evaluate.Grid{Policies: []joint.Policy{joint.RAViR, joint.TwoStep, joint.Popular}, Tolerances: []float64{s.Tolerance / 2, s.Tolerance}}
	if !slices.Contains(grid.Policies, s.Policy) {
		grid.Policies = append(grid.Policies, s.Policy)
	}
	if s.Tolerance == 0 {
		grid.Tolerances = []float64{0, 0.05, 0.1}
	} else if 2*s.Tolerance < 1 {
		grid.Tolerances = append(grid.Tolerances, 2*s.Tolerance)
	}
	var capacity float64
	for _, site := range sites {
		capacity += float64(site.Capacity)
	}
	for _, factor := range []float64{0.25, 0.5, 1, 2, 4} {
		grid.Capacities = append(grid.Capacities, int64(min(max(factor*capacity/float64(len(sites)), 1), math.MaxInt64/2)))
	}
	return grid
}
