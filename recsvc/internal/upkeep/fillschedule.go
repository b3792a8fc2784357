package upkeep

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
)

// resumeAfter is the pause before a fill that failed is resumed, if it left anything untried.
const resumeAfter = 10 * time.Second

// renewAfter is the least pause before a fill renews what has expired, so that short lifetimes do not keep it running.
const renewAfter = time.Minute

// KeepFilled starts a fill at once, after each change of plan, and when new data
// gives a server something that it has not been asked for. At each interval of
// the options' TouchAfter, unless that is 0, it touches all that is planned. It
// fills again what has outlived its lifetime.
// It starts nothing while no server has a url. When ctx ends it cancels its fill, and returns.
func (f *Filler) KeepFilled(ctx context.Context) {
	var touch <-chan time.Time
	if interval := f.options.TouchInterval(); interval > 0 {
		touch = time.Tick(max(interval, time.Second))
	}
	var plan string // that of the last fill
	var touchAll, renew bool
	var renewal <-chan time.Time
	for {
		if f.runner.Await(ctx, jobs.Fill); ctx.Err() != nil {
			return
		}
		reloaded := f.service.Reloaded()
		var again <-chan time.Time
		o := f.options
		if touchAll {
			o.TouchAfter = 0 // What the last fill confirmed is just short of an interval old.
		}
		if report, err := f.Report(ctx); err == nil && (touchAll || renew || report.Plan != plan || report.Of(o.Site).Untried()) {
			plan = report.Plan
			// It is refused if there is no server to fill, or one has just been started.
			if job, err := f.Start(ctx, o); err == nil && f.runner.SeeThrough(ctx, job.ID) == jobs.Failed {
				again = time.After(resumeAfter)
			}
			renewal = nil
		}
		if renewal == nil {
			renewal = f.nextRenewal(ctx)
		}
		touchAll, renew = false, false
		select {
		case <-ctx.Done():
		case <-reloaded:
		case <-again:
		case <-touch:
			touchAll = true
		case <-renewal:
			renew, renewal = true, nil
		}
	}
}

// nextRenewal returns a channel that fires once a confirmation has expired, or nil if none will.
func (f *Filler) nextRenewal(ctx context.Context) <-chan time.Time {
	state, err := f.service.FillState(ctx)
	if err != nil {
		return nil
	}
	expiry := state.NextExpiry(f.options.Site)
	if expiry.IsZero() {
		return nil
	}
	// Caches count whole seconds, and a request for a copy that is still fresh renews nothing.
	const margin = 2 * time.Second
	return time.After(max(time.Until(expiry)+margin, renewAfter))
}
