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
	held  held
}

// held is what a worker keeps between the tasks of one refresh. Any of it may be missing.
type held struct {
	number int
	// input has every user. Only a worker that trains reads it, and makes a planner.
	input   *refresh.Input
	planner *refresh.Planner
	// outline has no user. The other workers read it, and make a delegate.
	outline  *refresh.Outline
	delegate *refresh.Delegate
	// plannerBrief and delegateBrief name the blobs of their briefs. Two workers may each have written one.
	plannerBrief, delegateBrief string
}

// heldFor lets go of what is held for an earlier refresh. The caller holds mu.
func (b *workbench) heldFor(r refreshRecord) *held {
	if r.Number < b.held.number { // The task is about to be dropped.
		return &held{}
	}
	if r.Number > b.held.number {
		b.held = held{number: r.Number}
	}
	return &b.held
}

// look returns a copy of what is held for a refresh.
func (b *workbench) look(r refreshRecord) held {
	b.mu.Lock()
	defer b.mu.Unlock()
	return *b.heldFor(r)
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
		co, err := b.countCoWatching(ctx, r)
		return handIn(ctx, b.cluster, r, t, co, err)
	}
	group, ok := t.group()
	if !ok {
		return r, fmt.Errorf("task %.64q is not one that this recsvc knows", t)
	}
	plan, err := b.planGroup(ctx, r, group)
	return handIn(ctx, b.cluster, r, t, plan, err)
}

// countCoWatching reads the survey's users, unless this worker has them all.
func (b *workbench) countCoWatching(ctx context.Context, r refreshRecord) (refresh.CoWatching, error) {
	if input := b.look(r).input; input != nil {
		co, err := input.CoWatching(ctx)
		return co, judge(ctx, err)
	}
	survey, err := getJSON[refresh.Survey](ctx, b.cluster, r.blob(r.Work.Survey))
	if err != nil {
		return refresh.CoWatching{}, err
	}
	outline, reader, err := b.open(ctx, r)
	if err != nil {
		return refresh.CoWatching{}, err
	}
	defer reader.Close()
	co, err := outline.CoWatching(ctx, reader, survey)
	return co, judge(ctx, err)
}

// planGroup reads the group's users, unless this worker has them all.
func (b *workbench) planGroup(ctx context.Context, r refreshRecord, group int) (refresh.GroupPlan, error) {
	if h := b.look(r); h.plannerBrief == r.briefBlob() {
		plan, err := h.planner.PlanGroup(ctx, group)
		return plan, judge(ctx, err)
	}
	assignment, err := getAssignment(ctx, b.cluster, r, group)
	if err != nil {
		return refresh.GroupPlan{}, err
	}
	outline, reader, err := b.open(ctx, r)
	if err != nil {
		return refresh.GroupPlan{}, err
	}
	defer reader.Close()
	delegate, err := b.delegateFor(ctx, r, outline)
	if err != nil {
		return refresh.GroupPlan{}, err
	}
	plan, err := delegate.PlanGroup(ctx, reader, assignment)
	return plan, judge(ctx, err)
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
	input, err := b.inputFor(ctx, r)
	if err != nil {
		return r, err
	}
	if r, err = b.handOverSurvey(ctx, r, input.Survey()); err != nil || !r.running() {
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
	word, err := putBrief(ctx, b.cluster, r, planner)
	if err != nil {
		return r, err
	}
	b.mu.Lock()
	h := b.heldFor(r)
	h.planner, h.plannerBrief = planner, r.blob(word)
	b.mu.Unlock()
	return b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) {
		if !r.done(prepareTask) {
			r.Work.Results[prepareTask], r.Work.Groups = word, planner.Groups()
			r.reach(refresh.Solving, refresh.Progress(refresh.Solving, 0))
		}
	})
}

// handOverSurvey queues co-watching, so that another worker counts it while this one trains.
func (b *workbench) handOverSurvey(ctx context.Context, r refreshRecord, survey refresh.Survey) (refreshRecord, error) {
	word, err := putResult(ctx, b.cluster, r, survey)
	if err != nil {
		return r, err
	}
	r, err = b.cluster.changeRefresh(ctx, r.Number, func(r *refreshRecord) { r.Work.Survey = cmp.Or(r.Work.Survey, word) })
	if err != nil || !r.running() {
		return r, err
	}
	return r, b.cluster.enqueue(ctx, r.Number, "", coWatchingTask)
}

// readerFor returns a reader of the data that a refresh plans for. The caller holds mu.
func (b *workbench) readerFor(ctx context.Context, r refreshRecord) (*store.Reader, error) {
	if err := b.cluster.advance(ctx, b.store, *r.Work.Position); err != nil {
		return nil, err
	}
	return b.store.NewReader(), nil
}

// inputFor reads all of the data, once for a refresh.
func (b *workbench) inputFor(ctx context.Context, r refreshRecord) (*refresh.Input, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	h := b.heldFor(r)
	if h.input != nil {
		return h.input, nil
	}
	reader, err := b.readerFor(ctx, r)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	input, err := refresh.Job{Settings: r.Work.Settings}.Read(ctx, reader, r.Work.Now)
	if err := judge(ctx, err); err != nil {
		return nil, err
	}
	h.input, h.outline = input, nil
	return input, nil
}

// open returns a refresh's outline, and a reader of its users, which the caller must close.
func (b *workbench) open(ctx context.Context, r refreshRecord) (*refresh.Outline, *store.Reader, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	outline, err := b.outlineFor(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	reader, err := b.readerFor(ctx, r)
	return outline, reader, err
}

// outlineFor reads the outline once for all of a refresh's tasks. The caller holds mu.
func (b *workbench) outlineFor(ctx context.Context, r refreshRecord) (*refresh.Outline, error) {
	h := b.heldFor(r)
	if h.outline != nil {
		return h.outline, nil
	}
	reader, err := b.readerFor(ctx, r)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	outline, err := refresh.Job{Settings: r.Work.Settings}.ReadOutline(ctx, reader, r.Work.Now)
	if err := judge(ctx, err); err != nil {
		return nil, err
	}
	h.outline = outline
	return outline, nil
}

// delegateFor fetches the brief once for all of a refresh's groups.
func (b *workbench) delegateFor(ctx context.Context, r refreshRecord, outline *refresh.Outline) (*refresh.Delegate, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	h := b.heldFor(r)
	if h.delegateBrief != r.briefBlob() {
		brief, err := getBrief(ctx, b.cluster, r)
		if err != nil {
			return nil, err
		}
		delegate, err := outline.Resume(brief)
		if err != nil {
			return nil, failure{err}
		}
		h.delegate, h.delegateBrief = delegate, r.briefBlob()
	}
	return h.delegate, nil
}

// briefFor fetches the brief only if this worker has planned no group by it.
func (b *workbench) briefFor(ctx context.Context, r refreshRecord) (refresh.Brief, error) {
	switch h := b.look(r); r.briefBlob() {
	case h.plannerBrief:
		return h.planner.Brief(), nil
	case h.delegateBrief:
		return h.delegate.Brief(), nil
	}
	return getBrief(ctx, b.cluster, r)
}

// getReady reads a refresh's outline while another worker reads everything, unless a task is using the store.
func (b *workbench) getReady(ctx context.Context, r refreshRecord) error {
	if !b.mu.TryLock() {
		return nil
	}
	defer b.mu.Unlock()
	if b.heldFor(r).input != nil || !r.Work.Created.IsZero() { // Once the plan has a time, no task is left that reads.
		return nil
	}
	_, err := b.outlineFor(ctx, r)
	return err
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
	if b.held != (held{}) {
		b.held = held{}
		debug.FreeOSMemory()
	}
}
