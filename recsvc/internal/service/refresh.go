package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// RefreshJob is the kind of the job that makes a plan.
const RefreshJob = "refresh"

// A Refresher has a cluster's workers make plans. Its jobs belong to no node.
type Refresher interface {
	// StartRefresh returns the job that it has started, or else the one that is running.
	StartRefresh(context.Context, plans.Settings) (job Job, started bool, err error)
	// Refreshes returns the last ones, newest first. A node that is cut off returns what it last knew.
	Refreshes(context.Context) []Job
	// CancelRefresh returns one of those jobs as it is afterwards. One that is storing its plan runs on.
	CancelRefresh(ctx context.Context, id string) (Job, error)
}

// Settings returns those of the plan in service, or the defaults if there is none.
func (s *Service) Settings() plans.Settings {
	if plan, err := s.Plan(); err == nil {
		return plan.Settings
	}
	return plans.Defaults()
}

// Refresh starts a job that makes a plan and puts it in service. If the job fails
// or is cancelled, the old plan stays. It reports [refusal.ErrConflict] while one runs.
func (s *Service) Refresh(settings plans.Settings) (Job, error) {
	if err := settings.Check(); err != nil {
		return Job{}, err
	}
	if s.cluster != nil {
		job, started, err := s.cluster.StartRefresh(context.Background(), settings)
		if err == nil && !started {
			return Job{}, inTheWay(job)
		}
		return job, err
	}
	return s.jobs.start(RefreshJob, func(ctx context.Context, report func(string, float64)) (outcome, error) {
		result, err := refresh.Job{Settings: settings, Progress: report}.Run(ctx, s.store)
		if err := cmp.Or(err, ctx.Err()); err != nil { // A cancelled solver still returns a plan.
			return outcome{}, err
		}
		report(refresh.Storing, refresh.Progress(refresh.Storing, 1))
		if err := result.Store(ctx, s.store); err != nil {
			return outcome{}, err
		}
		return outcome{Plan: result.Plan.ID}, s.reload()
	})
}

func (s *Service) clusterRefresh(ctx context.Context, id string) (Job, error) {
	for _, job := range s.cluster.Refreshes(ctx) {
		if job.ID == id {
			return job, nil
		}
	}
	return Job{}, refusal.NotFound("there is no job %.64q; the last %d refreshes are kept, and other jobs only on the node that ran them", id, KeptJobs)
}

func (s *Service) cancelInCluster(ctx context.Context, id string) (Job, error) {
	if _, err := s.clusterRefresh(ctx, id); err != nil {
		return Job{}, err
	}
	job, err := s.cluster.CancelRefresh(ctx, id)
	if err != nil {
		return Job{}, err
	}
	if job.State == JobRunning {
		return Job{}, refusal.Conflict("job %s is storing its plan, and can no longer be cancelled; roll the plan back once it is there", id)
	}
	return asCancelled(job)
}

// RefreshEvery refreshes, with the settings in service, whenever the newest plan
// is an interval old, and at once if there is none. A refresh that makes no plan
// is tried again after an interval, or within a minute while there is no plan to
// serve. It returns when ctx ends.
func (s *Service) RefreshEvery(ctx context.Context, interval time.Duration) {
	var tried time.Time
	for ctx.Err() == nil {
		wait := time.Until(nextRefresh(s.lastPlanned(), tried, interval))
		if wait <= 0 {
			tried, wait = time.Now(), min(interval, time.Minute)
			_, _ = s.Refresh(s.Settings()) // It is refused only if one runs, or the service is closed or cut off.
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

func nextRefresh(planned, tried time.Time, interval time.Duration) time.Time {
	if planned.IsZero() {
		return tried.Add(min(interval, time.Minute))
	}
	return slices.MaxFunc([]time.Time{planned, tried}, time.Time.Compare).Add(interval)
}

// lastPlanned is when the newest plan was made, or zero if none can be read. It
// is not the time of the plan in service, or a rollback would be undone at once.
func (s *Service) lastPlanned() time.Time {
	reader := s.store.NewReader()
	defer reader.Close()
	ids, err := reader.Plans()
	if err != nil || len(ids) == 0 {
		return time.Time{}
	}
	plan, _ := plans.Read(reader, ids[0])
	return plan.Created
}
