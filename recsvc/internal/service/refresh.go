package service

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// RefreshJob is the kind of the job that makes a plan.
const RefreshJob = "refresh"

// Settings returns those of the plan in service, or the defaults if there is none.
func (s *Service) Settings() refresh.Settings {
	if plan, err := s.Plan(); err == nil {
		return plan.Settings
	}
	return refresh.Defaults()
}

// Refresh starts a job that makes a plan and puts it in service. If the job fails
// or is cancelled, the old plan stays. It reports [ErrConflict] while one runs.
func (s *Service) Refresh(settings refresh.Settings) (Job, error) {
	if bad, ok := errors.AsType[refresh.SettingError](settings.Check()); ok {
		return Job{}, FieldError{Field: bad.Field, Detail: bad.Error()}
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
			_, _ = s.Refresh(s.Settings()) // It is refused only if one runs, or the service is closed.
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
	view := s.store.View()
	defer view.Close()
	ids, err := view.Plans()
	if err != nil || len(ids) == 0 {
		return time.Time{}
	}
	plan, _ := refresh.ReadPlan(view, ids[0])
	return plan.Created
}
