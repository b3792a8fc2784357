package cluster

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/service"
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
	// planner, if not nil, is for the brief in the blob of this name.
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
	}
	planner, err := b.plannerFor(ctx, r)
	if err != nil {
		return r, err
	}
	if group, ok := t.group(); ok {
		plan, err := planner.PlanGroup(ctx, group)
		return handIn(ctx, b.cluster, r, t, plan, judge(ctx, err))
	} else if t != coWatchingTask {
		return r, fmt.Errorf("task %.64q is not one that this recsvc knows", t)
	}
	co, err := planner.CoWatching(ctx)
	return handIn(ctx, b.cluster, r, t, co, judge(ctx, err))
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
		// Co-watching counts as a group, and the brief does not.
		r.reach(refresh.Solving, refresh.Progress(refresh.Solving, float64(len(r.Work.Results)-1)/float64(len(r.Work.Groups)+1)))
	})
}

// putResult gives each result a blob of its own, since two workers may do the same task at once.
func putResult[T any](ctx context.Context, c *Cluster, r refreshRecord, result T) (word string, err error) {
	const wordLength = 10
	data, err := json.Marshal(result)
	if err != nil {
		return "", failure{err}
	}
	word = rand.Text()[:wordLength]
	return word, c.opened.Load().putBlob(ctx, r.blob(word), bytes.NewReader(data))
}

func getResult[T any](ctx context.Context, c *Cluster, r refreshRecord, t task) (result T, err error) {
	err = json.NewDecoder(c.opened.Load().getBlob(ctx, r.blob(r.Work.Results[t]))).Decode(&result)
	return result, err
}

// prepare fixes the position, unless an earlier attempt has, and writes the brief.
func (b *workbench) prepare(ctx context.Context, r refreshRecord) (refreshRecord, error) {
	last, err := b.cluster.lastPosition(ctx)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Work.Position = cmp.Or(r.Work.Position, &last)
		r.reach(refresh.Reading, 0)
	})
	if err != nil || !r.running() {
		return r, err
	}
	job := refresh.Job{Settings: r.Work.Settings, Progress: func(stage string, done float64) {
		if stage == refresh.Training || stage == refresh.Scoring {
			_, _ = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) { r.reach(stage, done) }) // The job can do without.
		}
	}}

	b.mu.Lock()
	defer b.mu.Unlock()
	planner, err := b.load(ctx, r, job.Prepare)
	if err != nil {
		return r, err
	}
	word, err := putResult(ctx, b.cluster, r, planner.Brief())
	if err != nil {
		return r, err
	}
	b.planner, b.brief = planner, r.blob(word)
	return b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		if !r.done(prepareTask) {
			r.Work.Results[prepareTask], r.Work.Groups = word, planner.Groups()
			r.reach(refresh.Solving, refresh.Progress(refresh.Solving, 0))
		}
	})
}

// plannerFor reads the data once for all of a refresh's tasks.
func (b *workbench) plannerFor(ctx context.Context, r refreshRecord) (*refresh.Planner, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if name := r.blob(r.Work.Results[prepareTask]); b.planner == nil || b.brief != name {
		brief, err := getResult[refresh.Brief](ctx, b.cluster, r, prepareTask)
		if err != nil {
			return nil, err
		}
		planner, err := b.load(ctx, r, func(ctx context.Context, view *store.View) (*refresh.Planner, error) {
			return refresh.Resume(ctx, view, brief)
		})
		if err != nil {
			return nil, err
		}
		b.planner, b.brief = planner, name
	}
	return b.planner, nil
}

// load reads the data at a refresh's position. The mutex must be held.
func (b *workbench) load(ctx context.Context, r refreshRecord, read func(context.Context, *store.View) (*refresh.Planner, error)) (*refresh.Planner, error) {
	if err := b.cluster.advance(ctx, b.store, *r.Work.Position); err != nil {
		return nil, err
	}
	b.planner = nil
	view := b.store.View()
	defer view.Close()
	planner, err := read(ctx, view)
	return planner, judge(ctx, err)
}

// assemble puts the plan in the log, and ends the refresh. Every attempt makes the same bundle.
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
	bundle, err := brief.Assemble(groups, co, r.Work.Created)
	if err != nil {
		return r, failure{err}
	}
	position, err := b.cluster.appendOnce(ctx, r.Key, journal.Write{Plan: &bundle, ScoresOf: brief.ScoresOf})
	if err != nil {
		return r, err
	}
	id, err := b.planID(ctx, bundle, position)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		r.Published, r.Job.Plan, r.Job.Progress = position, id, 1
		r.end(service.JobSucceeded)
	})
	if err == nil && r.Job.State == service.JobSucceeded {
		b.cluster.log.Info("job succeeded", "job", r.Job.ID, "kind", r.Job.Kind, "seconds", r.Job.Ended.Sub(r.Job.Started).Seconds(), "plan", id)
	}
	return r, err
}

// gather fetches the results of all the other tasks.
func (b *workbench) gather(ctx context.Context, r refreshRecord) (brief refresh.Brief, groups []refresh.GroupPlan, co refresh.CoWatching, err error) {
	const atOnce = 4
	fetches, ctx := errgroup.WithContext(ctx)
	fetches.SetLimit(atOnce)
	fetches.Go(func() (err error) {
		brief, err = getResult[refresh.Brief](ctx, b.cluster, r, prepareTask)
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
func (b *workbench) planID(ctx context.Context, bundle refresh.Bundle, position uint64) (string, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.cluster.advance(ctx, b.store, position); err != nil {
		return "", fmt.Errorf("the plan is in the log, but could not be read back: %w", err)
	}
	view := b.store.View()
	defer view.Close()
	id, err := bundle.Find(view)
	if errors.Is(err, store.ErrNoPlan) {
		err = failure{errors.New("the plan was refused, since the one whose scores it uses is no longer kept")}
	}
	return id, err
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
	if b.planner != nil {
		b.planner = nil
		debug.FreeOSMemory()
	}
}
