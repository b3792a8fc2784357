package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	// lookEvery is how often a worker looks at the record, and tells NATS that its tasks are in hand.
	lookEvery = time.Second
	// catchUpEvery is how often a worker applies the log between refreshes.
	catchUpEvery = 30 * time.Second
)

// A worker takes tasks from the queue.
type worker struct {
	*Cluster
	bench    *workbench
	caughtUp time.Time
}

// Work does the tasks of refreshes, as many at once as GOMAXPROCS, until ctx ends. Then it
// hands back those that it holds. The store must be empty, or have followed this cluster.
func Work(ctx context.Context, c *Cluster, st *store.Store) error {
	at, err := c.enrol(ctx, st)
	if err != nil {
		return fmt.Errorf("joining the cluster: %w", err)
	}
	w := &worker{Cluster: c, bench: &workbench{cluster: c, store: st}}
	for warned := false; ctx.Err() == nil; pause(ctx, lookEvery) {
		var queue jetstream.Consumer
		if _, _, err = c.stateFor(ctx, at); err == nil {
			queue, err = c.openQueue(ctx)
		}
		switch _, lasting := errors.AsType[lastingError](err); {
		case lasting:
			return fmt.Errorf("joining the cluster: %w", err)
		case err == nil:
			c.log.Info("working", "tasks_at_once", runtime.GOMAXPROCS(0))
			w.takeTasks(ctx, queue)
		case !warned && ctx.Err() == nil:
			c.log.Warn("the cluster cannot be reached, which will be tried again", "error", err)
			warned = true
		}
	}
	return nil
}

// takeTasks asks for a task only when it can begin it, so that none waits here while another worker is idle.
func (w *worker) takeTasks(ctx context.Context, queue jetstream.Consumer) {
	var running sync.WaitGroup
	defer running.Wait()
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for cutOff := false; ctx.Err() == nil; {
		slots <- struct{}{}
		m, err := next(ctx, queue)
		if err == nil {
			running.Go(func() {
				w.handle(ctx, m)
				<-slots
			})
			continue
		}
		if <-slots; !errors.Is(err, nats.ErrTimeout) && !errors.Is(err, context.DeadlineExceeded) && !pause(ctx, lookEvery) {
			return
		}
		if again, err := w.openQueue(ctx); err == nil {
			queue, cutOff = again, false
			w.idle(ctx, queue.CachedInfo())
		} else if !cutOff && ctx.Err() == nil {
			w.log.Warn("the queue cannot be reached, which will be tried again", "error", err)
			cutOff = true
		}
	}
}

// next lets its request run out even if ctx ends, since a task that NATS sent meanwhile would be stranded.
func next(ctx context.Context, queue jetstream.Consumer) (jetstream.Msg, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return queue.Next(jetstream.FetchMaxWait(lookEvery))
}

// idle frees the last refresh's data, gets ready for the next task,
// and queues any tasks that are missing, as when a node stopped while it started a refresh.
func (w *worker) idle(ctx context.Context, queue *jetstream.ConsumerInfo) {
	log, err := w.logState(ctx) // Before the record is read, so that no later refresh is for an earlier position.
	if err != nil {
		return
	}
	now, err := w.readRefreshes(ctx)
	if err != nil {
		return
	}
	switch r := now.newest(); {
	case !r.running():
		if w.bench.clear(); time.Since(w.caughtUp) > catchUpEvery {
			w.caughtUp, err = time.Now(), w.bench.anticipate(ctx, log.LastSeq)
		}
	case queue.NumPending == 0 && queue.NumAckPending == 0 && time.Since(now.changed) > touchEvery:
		err = w.enqueue(ctx, r.Number, strconv.FormatUint(now.revision, 10), r.due()...)
	case r.Work.Position != nil:
		err = w.bench.getReady(ctx, r)
	}
	if err != nil && ctx.Err() == nil {
		w.log.Warn("getting ready for the next task failed", "error", err)
	}
}

// handle sees a task through, or hands it back. If NATS hears neither, it hands the task out again.
func (w *worker) handle(ctx context.Context, m jetstream.Msg) {
	number, t := taskOf(m)
	if number <= 0 {
		_ = m.Term()
		return
	}
	needed, drop := context.WithCancel(ctx)
	held, release := context.WithCancel(ctx)
	var holding sync.WaitGroup
	defer holding.Wait()
	defer release()
	defer drop()
	holding.Go(func() {
		for pause(held, lookEvery) {
			_ = m.InProgress()
		}
	})
	holding.Go(func() { w.attend(needed, number, t, drop) })

	r, err := w.changeRefresh(ctx, number, func(*refreshRecord) {})
	begun := err == nil && !r.done(t)
	if begun {
		r, err = w.attempt(needed, m, r, t)
	}
	if err != nil && ctx.Err() == nil {
		r, err = w.setBack(ctx, number, t, err)
	}
	if err == nil && r.running() {
		err = w.enqueue(ctx, number, "", r.after(t)...)
	} else if err == nil && (begun || t == assembleTask) {
		w.clearUpTo(ctx, number)
	}
	if err != nil && ctx.Err() != nil { // It is queued anew, so that a worker's orderly stop counts as no attempt.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
		defer cancel()
		err = w.enqueue(last, number, rand.Text(), t)
	}
	drop()
	release()
	holding.Wait()
	if err == nil {
		_ = m.Ack()
	}
}

// attend shows that a worker is there, and drops a task that is no longer needed.
func (w *worker) attend(ctx context.Context, number int, t task, drop func()) {
	for pause(ctx, lookEvery) {
		now, err := w.readRefreshes(ctx)
		switch r := now.newest(); {
		case err != nil || r.Number < number:
		case r.Number > number || r.done(t):
			drop()
		case time.Since(now.changed) > touchEvery:
			_, _ = w.changeRefresh(ctx, number, func(*refreshRecord) {}) // The task's own requests report an outage.
		}
	}
}

// attempt does a task, and returns the record as it then stands.
func (w *worker) attempt(ctx context.Context, m jetstream.Msg, r refreshRecord, t task) (_ refreshRecord, err error) {
	if meta, err := m.Metadata(); err == nil && meta.NumDelivered > mostAttempts {
		cause := cmp.Or(r.Work.Setback, "its workers stopped or lost NATS each time; see their logs, and whether they have enough memory")
		return r, failure{fmt.Errorf("task %s was handed out %d times and never finished: %s", t, mostAttempts, cause)}
	}
	start := time.Now()
	w.log.Debug("task begun", "job", r.Job.ID, "task", t)
	if r, err = w.bench.do(ctx, r, t); err == nil {
		w.log.Info("task done", "job", r.Job.ID, "task", t, "seconds", time.Since(start).Seconds())
	}
	return r, err
}

// setBack records why a task was not done, which ends the refresh if it is a [failure].
// It returns no error if the task need not be tried again.
func (w *worker) setBack(ctx context.Context, number int, t task, cause error) (refreshRecord, error) {
	_, fatal := errors.AsType[failure](cause)
	r, err := w.changeRefresh(ctx, number, func(r *refreshRecord) {
		switch {
		case r.done(t):
		case fatal:
			r.end(jobs.Outcome{}, cause)
		default:
			r.Work.Setback = cause.Error()
		}
	})
	switch {
	case err != nil || !r.done(t):
		w.log.Warn("task handed back", "job", r.Job.ID, "task", t, "error", cause)
		return r, cause
	case fatal && r.Job.State == jobs.Failed:
		r.Job.Log(w.log)
	default:
		w.log.Info("task dropped, since it is no longer needed", "job", r.Job.ID, "task", t)
	}
	return r, nil
}
