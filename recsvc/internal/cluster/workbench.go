package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A failure is an error that any worker would meet, and so ends the refresh.
type failure struct{ error }

// judge returns the error of a step that asks nothing of NATS. One that was interrupted
// has failed even if it gave a result, since a solver then returns its best so far.
func judge(ctx context.Context, err error) error {
	if ctx.Err() != nil || err == nil {
		return ctx.Err()
	}
	return failure{err}
}

// A workbench is a worker's data, and takes the steps of package refresh on it.
type workbench struct {
	cluster *Cluster

	// mu is held while the store is moved or read.
	mu    sync.Mutex
	store *store.Store
	// input, if not nil, is that of the refresh of this number, and planner is for the brief in the blob of this name.
	input   *refresh.Input
	number  int
	planner *refresh.Planner
	brief   string
}

// do does a task, and returns the record that has its result.
func (b *workbench) do(ctx context.Context, r refreshRecord, t task) (_ refreshRecord, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			b.cluster.log.Error("task panicked", "job", r.Job.ID, "task", t, "cause", cause, "stack", string(debug.Stack()))
			err = failure{errors.New("the job failed on a worker, whose log has the cause")}
		}
	}()
	switch t {
	case prepareTask:
		return b.prepare(ctx, r)
	case assembleTask:
		return b.assemble(ctx, r)
	case coWatchingTask:
		input, err := b.inputFor(ctx, r)
		if err != nil {
			return r, err
		}
		co, err := input.CoWatching(ctx)
		return handIn(ctx, b.cluster, r, t, co, judge(ctx, err))
	}
	group, ok := t.group()
	if !ok {
		return r, fmt.Errorf("task %.64q is not one that this recsvc knows", t)
	}
	planner, err := b.plannerFor(ctx, r)
	if err != nil {
		return r, err
	}
	plan, err := planner.PlanGroup(ctx, group)
	return handIn(ctx, b.cluster, r, t, plan, judge(ctx, err))
}

// handIn stores a task's result, unless it comes with an error.
func handIn[T any](ctx context.Context, c *Cluster, r refreshRecord, t task, result T, err error) (refreshRecord, error) {
	if err != nil {
		return r, err
	}
	word, err := putResult(ctx, c, r, result)
	if err != nil {
		return r, err
	}
	return c.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Work.Results[t] = cmp.Or(r.Work.Results[t], word)
		if r.done(prepareTask) { // Co-watching counts as a group, and the brief does not.
			r.reach(refresh.Solving, refresh.Progress(refresh.Solving, float64(len(r.Work.Results)-1)/float64(len(r.Work.Groups)+1)))
		}
	})
}

// prepare fixes the position, unless an earlier attempt has, and writes the brief.
func (b *workbench) prepare(ctx context.Context, r refreshRecord) (refreshRecord, error) {
	last, err := b.cluster.lastPosition(ctx)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Work.Position, r.Work.Now = cmp.Or(r.Work.Position, &last), cmp.Or(r.Work.Now, time.Now().UTC())
		r.reach(refresh.Reading, 0)
	})
	if err != nil || !r.running() {
		return r, err
	}
	// Co-watching needs no model, so another worker reads the data and counts it while this one trains.
	if err := b.cluster.enqueue(ctx, r.Number, "", coWatchingTask); err != nil {
		return r, err
	}
	input, err := b.inputFor(ctx, r)
	if err != nil {
		return r, err
	}
	planner, err := input.Prepare(ctx, func(stage string, done float64) {
		if stage != refresh.Solving {
			_, _ = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) { r.reach(stage, done) }) // The job can do without.
		}
	})
	if err := judge(ctx, err); err != nil {
		return r, err
	}
	word, err := putBrief(ctx, b.cluster, r, planner.Brief())
	if err != nil {
		return r, err
	}
	b.mu.Lock()
	b.planner, b.brief = planner, r.blob(word)
	b.mu.Unlock()
	return b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		if !r.done(prepareTask) {
			r.Work.Results[prepareTask], r.Work.Groups = word, planner.Groups()
			r.reach(refresh.Solving, refresh.Progress(refresh.Solving, 0))
		}
	})
}

// inputFor reads the data once for all of a refresh's tasks.
func (b *workbench) inputFor(ctx context.Context, r refreshRecord) (*refresh.Input, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.input != nil && b.number == r.Number {
		return b.input, nil
	}
	if err := b.cluster.advance(ctx, b.store, *r.Work.Position); err != nil {
		return nil, err
	}
	b.input, b.planner = nil, nil
	reader := b.store.NewReader()
	defer reader.Close()
	input, err := refresh.Job{Settings: r.Work.Settings}.Read(ctx, reader, r.Work.Now)
	if err := judge(ctx, err); err != nil {
		return nil, err
	}
	b.input, b.number = input, r.Number
	return input, nil
}

// plannerFor fetches the brief once for all of a refresh's groups.
func (b *workbench) plannerFor(ctx context.Context, r refreshRecord) (*refresh.Planner, error) {
	input, err := b.inputFor(ctx, r)
	if err != nil {
		return nil, err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if name := r.blob(r.Work.Results[prepareTask]); b.planner == nil || b.brief != name {
		brief, err := getBrief(ctx, b.cluster, r)
		if err != nil {
			return nil, err
		}
		planner, err := input.Resume(brief)
		if err != nil {
			return nil, failure{err}
		}
		b.planner, b.brief = planner, name
	}
	return b.planner, nil
}

// briefFor fetches the brief only if this worker has planned no group by it.
func (b *workbench) briefFor(ctx context.Context, r refreshRecord) (refresh.Brief, error) {
	b.mu.Lock()
	planner, name := b.planner, b.brief
	b.mu.Unlock()
	if planner != nil && name == r.blob(r.Work.Results[prepareTask]) {
		return planner.Brief(), nil
	}
	return getBrief(ctx, b.cluster, r)
}

// anticipate brings the store up to a position, unless it is there or a task is using it.
func (b *workbench) anticipate(ctx context.Context, position uint64) error {
	if !b.mu.TryLock() {
		return nil
	}
	defer b.mu.Unlock()
	if at, err := b.cluster.enrol(ctx, b.store); err != nil || at.Entry >= position {
		return err
	}
	err := b.cluster.advance(ctx, b.store, position)
	if err == nil {
		b.cluster.log.Debug("caught up", "position", position)
	}
	return err
}

// clear gives the memory of the last refresh back to the system.
func (b *workbench) clear() {
	if !b.mu.TryLock() {
		return
	}
	defer b.mu.Unlock()
	if b.input != nil || b.planner != nil {
		b.input, b.planner = nil, nil
		debug.FreeOSMemory()
	}
}
