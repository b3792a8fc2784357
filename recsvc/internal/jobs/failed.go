package jobs

import "context"

// RefreshFailed reports whether the newest refresh that ran to its end has failed.
// One that withheld its plan did its work, and [Runner.Withholding] tells of that.
func (r *Runner) RefreshFailed(ctx context.Context) bool {
	for _, job := range r.List(ctx) {
		if job.isFinishedRefresh() {
			return job.State == Failed && !job.Withheld
		}
	}
	return false
}

// lastAttempt returns the newest refresh that ran to its end, or nil. The mutex must be held.
func (r *Runner) lastAttempt() *task {
	for _, t := range r.tasks {
		if t.job.isFinishedRefresh() {
			return t
		}
	}
	return nil
}

func (j Job) isFinishedRefresh() bool {
	return j.Kind == Refresh && (j.State == Succeeded || j.State == Failed)
}
