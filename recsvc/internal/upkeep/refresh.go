// Package upkeep keeps the plan fresh and the servers filled. It runs refreshes and
// fills as jobs, when it is asked to and on a schedule.
package upkeep

import (
	"cmp"
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

// Workers are those of a cluster, which make its plans.
type Workers interface {
	// StartRefresh returns the job that it has started, or else the one that is running.
	// A scheduled one withholds a plan that is a drastic change.
	StartRefresh(ctx context.Context, settings plans.Settings, scheduled bool) (job jobs.Job, started bool, err error)
}

// A Refresher runs the jobs that make a plan and put it in service.
type Refresher struct {
	service *service.Service
	runner  *jobs.Runner
	// workers is nil on a single node.
	workers Workers
}

// NewRefresher returns one that plans on this node, or else leaves that to a cluster's workers.
func NewRefresher(s *service.Service, runner *jobs.Runner, workers Workers) *Refresher {
	return &Refresher{service: s, runner: runner, workers: workers}
}

// Settings returns those of the plan in service, or the defaults if there is none.
func (r *Refresher) Settings() plans.Settings {
	if plan, err := r.service.Plan(); err == nil {
		return plan.Settings
	}
	return plans.Defaults()
}

// Start starts a job that makes a plan and puts it in service. If the job fails
// or is cancelled, the old plan stays. It reports [refusal.ErrConflict] while one runs.
func (r *Refresher) Start(settings plans.Settings) (jobs.Job, error) {
	return r.start(settings, false)
}

// StartScheduled starts a refresh that nobody watches. It has the settings in service,
// and keeps the old plan if the new one is a drastic change.
func (r *Refresher) StartScheduled() (jobs.Job, error) { return r.start(r.Settings(), true) }

func (r *Refresher) start(settings plans.Settings, scheduled bool) (jobs.Job, error) {
	if err := settings.Check(); err != nil {
		return jobs.Job{}, err
	}
	if r.workers != nil {
		job, started, err := r.workers.StartRefresh(context.Background(), settings, scheduled)
		if err == nil && !started {
			return jobs.Job{}, job.InTheWay()
		}
		return job, err
	}
	return r.runner.Start(jobs.Refresh, func(ctx context.Context, report jobs.Report) (jobs.Outcome, error) {
		result, err := refresh.Job{Settings: settings, Progress: report}.Run(ctx, r.service.Store())
		if err := cmp.Or(err, ctx.Err()); err != nil { // A cancelled solver still returns a plan.
			return jobs.Outcome{}, err
		}
		comparison := result.Plan.Comparison
		if scheduled && comparison.Drastic() {
			return jobs.Withhold(comparison)
		}
		report(refresh.Storing, refresh.Progress(refresh.Storing, 1))
		if err := result.Store(ctx, r.service.Store()); err != nil {
			return jobs.Outcome{}, err
		}
		return jobs.Outcome{Plan: result.Plan.ID, Comparison: comparison}, r.service.Reload()
	})
}
