package upkeep

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

// A Filler runs the jobs that fill the servers with the plan in service.
type Filler struct {
	service *service.Service
	runner  *jobs.Runner
	options fill.Options
}

// NewFiller takes the options of a fill for which none are given.
func NewFiller(s *service.Service, runner *jobs.Runner, options fill.Options) *Filler {
	return &Filler{service: s, runner: runner, options: options}
}

// Options returns those of a fill for which none are given.
func (f *Filler) Options() fill.Options {
	o := f.options
	o.Headers = slices.Clone(o.Headers) // The caller may decode a request into them.
	return o
}

// Report says how far the servers are with the plan in service.
func (f *Filler) Report(ctx context.Context) (fill.Report, error) {
	state, err := f.service.FillState(ctx)
	if err != nil {
		return fill.Report{}, err
	}
	return state.Report(), nil
}

// Start starts a fill. The job fails if anything is not confirmed, and is cancelled
// when another plan comes into service. Start reports [refusal.ErrConflict] while
// one runs, or if no server has a url.
func (f *Filler) Start(ctx context.Context, o fill.Options) (jobs.Job, error) {
	state, err := f.service.FillState(ctx)
	if err != nil {
		return jobs.Job{}, err
	}
	if err := state.Check(o); errors.Is(err, fill.ErrNoServers) {
		return jobs.Job{}, refusal.Conflict("%v", err)
	} else if err != nil {
		return jobs.Job{}, err
	}
	return f.runner.Start(jobs.Fill, func(ctx context.Context, report jobs.Report) (jobs.Outcome, error) {
		return jobs.Outcome{Plan: state.PlanID()}, f.run(ctx, state, o, report)
	})
}

func (f *Filler) run(ctx context.Context, state *fill.State, o fill.Options, report jobs.Report) error {
	stage := func() string {
		if o.Hours.Contain(time.Now()) {
			return "filling"
		}
		return "waiting for " + o.Hours.String()
	}
	job := fill.Job{Options: o, Apply: f.service.Apply, Progress: func(done, total int64) {
		report(stage(), float64(done)/float64(max(total, 1)))
	}}

	filling, stop := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		defer stop()
		f.follow(filling, state.PlanID(), func() { report(stage(), 0) })
	})
	err := job.Run(filling, state)
	if err != nil && filling.Err() != nil {
		err = context.Canceled
	}
	stop()
	watching.Wait()

	after, unread := f.service.FollowFill(context.WithoutCancel(ctx))
	if err := cmp.Or(err, unread); err != nil {
		return err
	}
	return after.Report().Of(o.Site).Shortfall()
}

// follow puts what is confirmed in service at intervals, and calls tick each time.
// It returns when ctx ends, or when the plan is no longer the one in service.
func (f *Filler) follow(ctx context.Context, planID string, tick func()) {
	ticker := time.NewTicker(service.FollowFillEvery)
	defer ticker.Stop()
	for {
		reloaded := f.service.Reloaded()
		if plan, err := f.service.Plan(); err != nil || plan.ID != planID {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-reloaded:
		case <-ticker.C:
			tick()
			_, _ = f.service.FollowFill(ctx) // If the cause lasts, the call at the fill's end reports it.
		}
	}
}
