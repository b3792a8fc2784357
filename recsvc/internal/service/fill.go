package service

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// FillJob is the kind of the job that fills the servers.
const FillJob = "fill"

// followEvery is how often the snapshot catches up with a fill that runs.
const followEvery = 3 * time.Second

// SetFillOptions replaces those that [Service.FillOptions] returns.
func (s *Service) SetFillOptions(o fill.Options) { s.fillOptions.Store(&o) }

// FillOptions returns those of a fill for which none are given.
func (s *Service) FillOptions() fill.Options {
	return *cmp.Or(s.fillOptions.Load(), new(fill.Defaults()))
}

// FillReport says how far the servers are with the plan in service.
func (s *Service) FillReport(ctx context.Context) (fill.Report, error) {
	snapshot, err := s.current()
	if err != nil {
		return fill.Report{}, err
	}
	state, err := s.fillState(ctx, snapshot)
	if err != nil {
		return fill.Report{}, err
	}
	return state.Report(), nil
}

func (s *Service) fillState(ctx context.Context, of *snapshot) (*fill.State, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	return fill.Read(ctx, reader, of.plan, of.catalog)
}

// Fill starts a job that fills the servers with the plan in service. The job
// fails if anything is not confirmed, and is cancelled when another plan comes
// into service. Fill reports [refusal.ErrConflict] while one runs, or if no server has a url.
func (s *Service) Fill(ctx context.Context, o fill.Options) (Job, error) {
	s.reloading.Lock() // No plan may come in between the choice of this one and the job's start.
	defer s.reloading.Unlock()
	snapshot, err := s.current()
	if err != nil {
		return Job{}, err
	}
	state, err := s.fillState(ctx, snapshot)
	if err != nil {
		return Job{}, err
	}
	err = state.Check(o)
	if errors.Is(err, fill.ErrNoServers) {
		return Job{}, refusal.Conflict("%v", err)
	} else if err != nil {
		return Job{}, err
	}
	return s.jobs.start(FillJob, func(ctx context.Context, report func(string, float64)) (outcome, error) {
		return outcome{Plan: snapshot.plan.ID}, s.runFill(ctx, state, o, report)
	})
}

func (s *Service) runFill(ctx context.Context, state *fill.State, o fill.Options, report func(string, float64)) error {
	stage := func() string {
		if o.Hours.Contain(time.Now()) {
			return "filling"
		}
		return "waiting for " + o.Hours.String()
	}
	job := fill.Job{Options: o, Apply: s.apply, Progress: func(done, total int64) { report(stage(), float64(done)/float64(max(total, 1))) }}
	err := during(func() error { return job.Run(ctx, state) }, followEvery, func() {
		report(stage(), 0)
		_, _ = s.followFill(ctx) // If the cause lasts, the call at the end reports it.
	})
	after, unread := s.followFill(context.WithoutCancel(ctx))
	if err := cmp.Or(err, unread); err != nil {
		return err
	}
	return after.Report().Of(o.Site).Shortfall()
}

// during calls tick at intervals for as long as do runs.
func during(do func() error, interval time.Duration, tick func()) error {
	var ticking sync.WaitGroup
	done := make(chan struct{})
	defer ticking.Wait()
	defer close(done)
	ticking.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(interval):
				tick()
			}
		}
	})
	return do()
}

// followFill puts what is now confirmed in service. The catalog and the model stay.
func (s *Service) followFill(ctx context.Context) (*fill.State, error) {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	old := s.snapshot.Load()
	state, err := s.fillState(ctx, old)
	if err != nil {
		return nil, err
	}
	next, changed := *old, false
	next.sites = slices.Clone(old.sites)
	for i := range next.sites {
		site := &next.sites[i]
		if held := state.Held(site.name); !held.Equals(site.held) {
			site.hold(held, old.ranker, old.reranker)
			changed = true
		}
	}
	if changed {
		s.snapshot.Store(next.at(time.Now()))
	}
	return state, nil
}
