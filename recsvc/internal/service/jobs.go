package service

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// KeptJobs is how many jobs that have ended are remembered.
const KeptJobs = 20

// JobState says whether a job has ended, and how.
type JobState string

// The states of a job.
const (
	JobRunning   JobState = "running"
	JobSucceeded JobState = "succeeded"
	JobFailed    JobState = "failed"
	JobCancelled JobState = "cancelled"
)

// Job is the state of some work in the background, at one moment.
type Job struct {
	ID    string   `json:"id"`
	Kind  string   `json:"kind"`
	State JobState `json:"state"`
	// Stage is what the job is doing, or was when it ended.
	Stage string `json:"stage"`
	// Progress goes from 0 to 1, and never back.
	Progress float64   `json:"progress"`
	Started  time.Time `json:"started"`
	Ended    time.Time `json:"ended,omitzero"`
	Error    string    `json:"error,omitempty"`
	outcome
}

// outcome is what a job leaves behind. Each kind sets its own fields.
type outcome struct {
	// Plan is the id of the plan that a refresh made, or that a fill or a sweep worked on.
	Plan  string `json:"plan,omitempty"`
	sweep *sweep.Result
}

// work is the body of a job. It must return soon after ctx ends. If it returns
// no error the job has succeeded, even if it was cancelled too late.
type work func(ctx context.Context, report func(stage string, progress float64)) (outcome, error)

// runner runs jobs, one of each kind at a time. Its zero value is ready to use.
type runner struct {
	mu      sync.Mutex
	tasks   []*task // newest first
	started int
	closed  bool
	log     *slog.Logger
}

type task struct {
	job    Job // guarded by the runner's mutex
	cancel context.CancelFunc
	ended  chan struct{}
}

// start reports [refusal.ErrConflict] while a job of the kind runs.
func (r *runner) start(kind string, do work) (Job, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return Job{}, refusal.Unavailable("the service is shutting down")
	}
	for _, t := range r.tasks {
		if t.job.Kind == kind && t.job.State == JobRunning {
			return Job{}, inTheWay(t.job)
		}
	}
	r.started++
	ctx, cancel := context.WithCancel(context.Background())
	t := &task{cancel: cancel, ended: make(chan struct{}), job: Job{
		ID: strconv.Itoa(r.started), Kind: kind, State: JobRunning, Stage: "starting", Started: time.Now().UTC(),
	}}
	r.tasks = slices.Insert(r.tasks, 0, t)
	log := r.logger().With("job", t.job.ID, "kind", kind)
	go func() {
		defer close(t.ended)
		defer cancel()
		log.Info("job started")
		result, err := r.attempt(ctx, t, do, log)
		logEnd(log, r.end(t, result, err))
	}()
	return t.job, nil
}

func inTheWay(running Job) error {
	return refusal.Conflict("a %s is running as job %s; wait for it, or cancel it", running.Kind, running.ID)
}

// logger must be called with the mutex held.
func (r *runner) logger() *slog.Logger {
	if r.log == nil {
		return slog.New(slog.DiscardHandler)
	}
	return r.log
}

// attempt turns a panic into an error, and any error after a cancellation into that.
func (r *runner) attempt(ctx context.Context, t *task, do work, log *slog.Logger) (result outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			log.Error("job panicked", "cause", cause, "stack", string(debug.Stack()))
			err = errors.New("the job failed on the server, whose log has the cause")
		}
	}()
	result, err = do(ctx, func(stage string, progress float64) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if t.job.Stage = stage; progress > t.job.Progress {
			t.job.Progress = min(progress, 1)
		}
	})
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return result, err
}

func (r *runner) end(t *task, result outcome, err error) Job {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.job.Ended, t.job.outcome = time.Now().UTC(), result
	switch {
	case err == nil:
		t.job.State, t.job.Progress = JobSucceeded, 1
	case errors.Is(err, context.Canceled):
		t.job.State = JobCancelled
	default:
		t.job.State, t.job.Error = JobFailed, err.Error()
	}
	others := 0
	r.tasks = slices.DeleteFunc(r.tasks, func(other *task) bool {
		if other == t || other.job.State == JobRunning {
			return false
		}
		others++
		return others >= KeptJobs
	})
	return t.job
}

func logEnd(log *slog.Logger, job Job) {
	log = log.With("seconds", job.Ended.Sub(job.Started).Seconds())
	if job.Plan != "" {
		log = log.With("plan", job.Plan)
	}
	if job.State == JobFailed {
		log.Error("job failed", "stage", job.Stage, "error", job.Error)
	} else {
		log.Info("job " + string(job.State))
	}
}

func (r *runner) find(id string) (*task, Job, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, t := range r.tasks {
		if t.job.ID == id {
			return t, t.job, nil
		}
	}
	return nil, Job{}, refusal.NotFound("there is no job %.64q; the last %d are kept, until the server stops", id, KeptJobs)
}

func (r *runner) list() []Job {
	r.mu.Lock()
	defer r.mu.Unlock()
	jobs := make([]Job, len(r.tasks))
	for i, t := range r.tasks {
		jobs[i] = t.job
	}
	return jobs
}

func (r *runner) close() {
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

// LogJobs has the start and the end of each later job logged.
func (s *Service) LogJobs(log *slog.Logger) {
	s.jobs.mu.Lock()
	defer s.jobs.mu.Unlock()
	s.jobs.log = log
}

// Jobs returns those that run and the last that ended, newest first.
func (s *Service) Jobs() []Job {
	jobs := s.jobs.list()
	if s.cluster != nil {
		jobs = append(jobs, s.cluster.Refreshes(context.Background())...)
		slices.SortStableFunc(jobs, func(a, b Job) int { return b.Started.Compare(a.Started) })
	}
	return jobs
}

// Job returns one job, or [refusal.ErrNotFound].
func (s *Service) Job(id string) (Job, error) {
	_, job, err := s.jobs.find(id)
	if err != nil && s.cluster != nil {
		return s.clusterRefresh(context.Background(), id)
	}
	return job, err
}

// CancelJob stops a job and waits for its end. It reports [refusal.ErrConflict] if the
// job succeeded or failed first.
func (s *Service) CancelJob(ctx context.Context, id string) (Job, error) {
	t, _, err := s.jobs.find(id)
	if err != nil && s.cluster != nil {
		return s.cancelInCluster(ctx, id)
	} else if err != nil {
		return Job{}, err
	}
	t.cancel()
	select {
	case <-ctx.Done():
		return Job{}, refusal.Unavailable("job %s has been told to stop, and has not ended yet", id)
	case <-t.ended: // Nothing writes t.job after this.
	}
	return asCancelled(t.job)
}

// asCancelled refuses a job that has ended in another way.
func asCancelled(job Job) (Job, error) {
	if job.State != JobCancelled {
		return Job{}, refusal.Conflict("job %s has already %s", job.ID, job.State)
	}
	return job, nil
}
