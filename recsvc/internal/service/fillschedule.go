package service

import (
	"context"
	"time"
)

// resumeAfter is the pause before a fill that failed is resumed, if it left anything untried.
const resumeAfter = 10 * time.Second

// KeepFilled starts a fill at once, after each change of plan, and when new data
// gives a server something that it has not been asked for. At each interval of
// the options' TouchAfter, unless that is 0, it touches all that is planned. It
// starts nothing while no server has a url. When ctx ends it cancels its fill, and returns.
func (s *Service) KeepFilled(ctx context.Context) {
	var touch <-chan time.Time
	if interval := s.FillOptions().TouchInterval(); interval > 0 {
		touch = time.Tick(max(interval, time.Second))
	}
	var plan string // that of the last fill
	for touchAll := false; s.awaitFill(ctx); {
		select {
		case <-s.reloaded: // This round sees what it announced.
		default:
		}
		var again <-chan time.Time
		o := s.FillOptions()
		if touchAll {
			o.TouchAfter = 0 // What the last fill confirmed is just short of an interval old.
		}
		if report, err := s.FillReport(ctx); err == nil && (touchAll || report.Plan != plan || report.Of(o.Site).Untried()) {
			plan = report.Plan
			// It is refused if there is no server to fill, or one has just been started.
			if job, err := s.Fill(ctx, o); err == nil && s.seeThrough(ctx, job.ID) == JobFailed {
				again = time.After(resumeAfter)
			}
		}
		select {
		case <-ctx.Done():
		case <-s.reloaded:
			touchAll = false
		case <-again:
			touchAll = false
		case <-touch:
			touchAll = true
		}
	}
}

// seeThrough waits for the end of a job, and cancels it if ctx ends.
func (s *Service) seeThrough(ctx context.Context, id string) JobState {
	t, _, err := s.jobs.find(id)
	if err != nil {
		return ""
	}
	defer context.AfterFunc(ctx, t.cancel)()
	<-t.ended // Nothing writes t.job after this.
	return t.job.State
}

// awaitFill waits for the end of the fill that runs, if one does, and reports whether ctx lasted.
func (s *Service) awaitFill(ctx context.Context) bool {
	if t := s.jobs.running(FillJob); t != nil {
		select {
		case <-ctx.Done():
		case <-t.ended:
		}
	}
	return ctx.Err() == nil
}

// steerFill must follow each reload, with its lock held. old is the snapshot that was replaced, if any.
func (s *Service) steerFill(old, present *snapshot) {
	if t := s.jobs.running(FillJob); t != nil && old != nil && old.plan.ID != present.plan.ID {
		t.cancel()
	}
	wake(s.reloaded)
}

// running returns the task of a kind that has not ended, or nil.
func (r *runner) running(kind string) *task {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, t := range r.tasks {
		if t.job.Kind == kind && t.job.State == JobRunning {
			return t
		}
	}
	return nil
}
