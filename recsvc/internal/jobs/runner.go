package jobs

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Report is how work tells its stage, and the share of it that is done.
type Report func(stage string, progress float64)

// Work is the body of a job. It must return soon after ctx ends. If it returns
// no error the job has succeeded, even if it was cancelled too late.
type Work func(ctx context.Context, report Report) (Outcome, error)

// A Runner runs a node's jobs, one of each kind at a time. It also shows and
// cancels the refreshes of the node's cluster. It is safe for concurrent use.
type Runner struct {
	// cluster is nil on a single node.
	cluster Cluster
	log     *slog.Logger

	mu      sync.Mutex
	tasks   []*task // newest first
	started int
	closed  bool
}

type task struct {
	// job is guarded by the runner's mutex, and does not change once ended is closed.
	job    Job
	cancel context.CancelFunc
	ended  chan struct{}
}

// NewRunner returns a runner that logs the start and the end of each job. The cluster may be nil.
func NewRunner(cluster Cluster, log *slog.Logger) *Runner { return &Runner{cluster: cluster, log: log} }

// Start starts a job. It reports [refusal.ErrConflict] while one of the kind runs.
func (r *Runner) Start(kind string, do Work) (Job, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return Job{}, refusal.Unavailable("the service is shutting down")
	}
	if t := r.running(kind); t != nil {
		return Job{}, t.job.InTheWay()
	}
	r.started++
	job := New(strconv.Itoa(r.started), kind, "starting")
	ctx, cancel := context.WithCancel(context.Background())
	t := &task{job: job, cancel: cancel, ended: make(chan struct{})}
	r.tasks = slices.Insert(r.tasks, 0, t)
	go func() {
		defer close(t.ended)
		defer cancel()
		job.Log(r.log)
		outcome, err := r.attempt(ctx, t, do)
		r.end(t, outcome, err).Log(r.log)
	}()
	return job, nil
}

// running returns the task of a kind that has not ended, or nil. The mutex must be held.
func (r *Runner) running(kind string) *task {
	for _, t := range r.tasks {
		if t.job.Kind == kind && t.job.State == Running {
			return t
		}
	}
	return nil
}

// attempt turns a panic into an error, and any error after a cancellation into that.
func (r *Runner) attempt(ctx context.Context, t *task, do Work) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			r.log.Error("job panicked", "job", t.job.ID, "kind", t.job.Kind, "cause", cause, "stack", string(debug.Stack()))
			err = errors.New("the job failed on the server, whose log has the cause")
		}
	}()
	outcome, err = do(ctx, func(stage string, progress float64) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if t.job.Stage = stage; progress > t.job.Progress {
			t.job.Progress = min(progress, 1)
		}
	})
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return outcome, err
}

// end records a task's end, and forgets the oldest of those that have ended.
// It keeps a refresh whose plan is still withheld, or whose failure still stands, however many other jobs follow it.
func (r *Runner) end(t *task, outcome Outcome, err error) Job {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.job.End(outcome, err)
	verdict, attempt := r.lastVerdict(), r.lastAttempt()
	others := 0
	r.tasks = slices.DeleteFunc(r.tasks, func(other *task) bool {
		if other == t || other.job.State == Running || other == verdict && other.job.Withheld {
			return false
		}
		if other == attempt && other.job.State == Failed {
			return false
		}
		others++
		return others >= Kept
	})
	return t.job
}

// find returns one of the node's own tasks and the present state of its job, or nil.
func (r *Runner) find(id string) (*task, Job) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, t := range r.tasks {
		if t.job.ID == id {
			return t, t.job
		}
	}
	return nil, Job{}
}

// Remembers reports whether a job is one of the node's own that is still kept.
func (r *Runner) Remembers(id string) bool {
	t, _ := r.find(id)
	return t != nil
}

// List returns the jobs that run and the last that ended, newest first.
func (r *Runner) List(ctx context.Context) []Job {
	r.mu.Lock()
	all := make([]Job, len(r.tasks))
	for i, t := range r.tasks {
		all[i] = t.job
	}
	r.mu.Unlock()
	if r.cluster != nil {
		all = append(all, r.cluster.Refreshes(ctx)...)
		slices.SortStableFunc(all, func(a, b Job) int { return b.Started.Compare(a.Started) })
	}
	return all
}

// Get returns one job, or [refusal.ErrNotFound].
func (r *Runner) Get(ctx context.Context, id string) (Job, error) {
	if t, job := r.find(id); t != nil {
		return job, nil
	}
	return r.getElsewhere(ctx, id)
}

// Cancel stops a job and waits for its end. It reports [refusal.ErrConflict] if the
// job succeeded or failed first.
func (r *Runner) Cancel(ctx context.Context, id string) (Job, error) {
	t, _ := r.find(id)
	if t == nil {
		return r.cancelElsewhere(ctx, id)
	}
	t.cancel()
	select {
	case <-ctx.Done():
		return Job{}, refusal.Unavailable("job %s has been told to stop, and has not ended yet", id)
	case <-t.ended:
		return asCancelled(t.job)
	}
}

// asCancelled refuses a job that has ended in another way.
func asCancelled(job Job) (Job, error) {
	if job.State != Cancelled {
		return Job{}, refusal.Conflict("job %s has already %s", job.ID, job.State)
	}
	return job, nil
}

// SeeThrough waits for the end of one of the node's own jobs, and cancels it if
// ctx ends. It returns how the job ended, or "" if there is no such job.
func (r *Runner) SeeThrough(ctx context.Context, id string) State {
	t, _ := r.find(id)
	if t == nil {
		return ""
	}
	defer context.AfterFunc(ctx, t.cancel)()
	<-t.ended
	return t.job.State
}

// Await waits for the end of the node's job of a kind, if one runs, or for that of ctx.
func (r *Runner) Await(ctx context.Context, kind string) {
	r.mu.Lock()
	t := r.running(kind)
	r.mu.Unlock()
	if t != nil {
		select {
		case <-ctx.Done():
		case <-t.ended:
		}
	}
}

// Close cancels the node's jobs and waits for them. No job starts after it.
func (r *Runner) Close() {
	r.mu.Lock()
	r.closed = true
	tasks := slices.Clone(r.tasks)
	r.mu.Unlock()
	for _, t := range tasks {
		t.cancel()
	}
	for _, t := range tasks {
		<-t.ended
	}
}
