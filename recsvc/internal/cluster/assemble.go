package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// assemble puts the plan in the log, unless it is withheld, and ends the refresh. Every attempt makes the same bundle.
func (b *workbench) assemble(ctx context.Context, r refreshRecord) (refreshRecord, error) {
	brief, groups, co, err := b.gather(ctx, r)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Work.Created = cmp.Or(r.Work.Created, time.Now().UTC())
		r.reach(refresh.Storing, refresh.Progress(refresh.Storing, 1))
	})
	if err != nil || !r.running() {
		return r, err
	}
	bundle, comparison, err := brief.Assemble(groups, co, r.Work.Created)
	if err != nil {
		return r, failure{err}
	}
	if r.Work.Scheduled && comparison.Drastic() {
		return b.withhold(ctx, r, comparison)
	}
	position, err := b.cluster.appendOnce(ctx, r.Key, journal.Write{Plan: &bundle, ScoresOf: brief.ScoresOf})
	if _, unfit := errors.AsType[unfitError](err); unfit {
		return r, failure{err}
	} else if err != nil {
		return r, err
	}
	id, err := b.planID(ctx, bundle, position)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Published = position
		r.end(jobs.Outcome{Plan: id, Comparison: comparison}, nil)
	})
	if err == nil && r.Job.State == jobs.Succeeded {
		r.Job.Log(b.cluster.log)
	}
	return r, err
}

// withhold ends a scheduled refresh without putting its plan in the log.
func (b *workbench) withhold(ctx context.Context, r refreshRecord, comparison *plans.Comparison) (refreshRecord, error) {
	r, err := b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) { r.end(jobs.Withhold(comparison)) })
	if err == nil && r.Job.Withheld {
		r.Job.Log(b.cluster.log)
	}
	return r, err
}

// gather fetches the results of all the other tasks.
func (b *workbench) gather(ctx context.Context, r refreshRecord) (brief refresh.Brief, groups []refresh.GroupPlan, co refresh.CoWatching, err error) {
	fetches, ctx := errgroup.WithContext(ctx)
	fetches.SetLimit(blobsAtOnce)
	fetches.Go(func() (err error) {
		brief, err = b.briefFor(ctx, r)
		return err
	})
	fetches.Go(func() (err error) {
		co, err = getResult[refresh.CoWatching](ctx, b.cluster, r, coWatchingTask)
		return err
	})
	groups = make([]refresh.GroupPlan, len(r.Work.Groups))
	for i, g := range r.Work.Groups {
		fetches.Go(func() (err error) {
			groups[i], err = getResult[refresh.GroupPlan](ctx, b.cluster, r, groupTask(g))
			return err
		})
	}
	err = fetches.Wait()
	return brief, groups, co, err
}

// planID applies the log as far as a plan, to learn the id that every store gives it.
func (b *workbench) planID(ctx context.Context, bundle plans.Bundle, position uint64) (string, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.cluster.advance(ctx, b.store, position); err != nil {
		return "", fmt.Errorf("the plan is in the log, but could not be read back: %w", err)
	}
	reader := b.store.NewReader()
	defer reader.Close()
	id, err := bundle.Find(reader)
	if errors.Is(err, store.ErrNoPlan) {
		err = failure{errors.New("the plan was refused, since the one whose scores it uses is no longer kept")}
	}
	return id, err
}
