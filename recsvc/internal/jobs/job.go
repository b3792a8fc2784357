// Package jobs runs work in the background, and tells how far it is. A node runs
// its own jobs with a [Runner], and a cluster's workers keep the same [Job] for theirs.
package jobs

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Kept is how many jobs that have ended are remembered.
const Kept = 20

// The kinds of job.
const (
	Refresh = "refresh"
	Fill    = "fill"
	Sweep   = "sweep"
)

// State says whether a job has ended, and how.
type State string

// The states of a job.
const (
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Job is the state of some work in the background, at one moment.
type Job struct {
	ID    string `json:"id"`
	Kind  string `json:"kind"`
	State State  `json:"state"`
	// Stage is what the job is doing, or was when it ended.
	Stage string `json:"stage"`
	// Progress goes from 0 to 1, and never back.
	Progress float64   `json:"progress"`
	Started  time.Time `json:"started"`
	Ended    time.Time `json:"ended,omitzero"`
	Error    string    `json:"error,omitempty"`
	Outcome
}

// Outcome is what a job leaves behind.
type Outcome struct {
	// Plan is the id of the plan that a refresh made, or that a fill or a sweep worked on.
	Plan string `json:"plan,omitempty"`
	// Comparison is that of a refresh's plan with the one that was in service.
	Comparison *plans.Comparison `json:"comparison,omitempty"`
	// Withheld says that a scheduled refresh failed because its plan was a drastic change.
	Withheld bool `json:"withheld,omitempty"`
}

// New returns a job that starts now.
func New(id, kind, stage string) Job {
	return Job{ID: id, Kind: kind, State: Running, Stage: stage, Started: time.Now().UTC()}
}

// End ends the job now. With no error it has succeeded, with [context.Canceled]
// it was cancelled, and with any other it has failed.
func (j *Job) End(outcome Outcome, err error) {
	j.Ended, j.Outcome = time.Now().UTC(), outcome
	switch {
	case err == nil:
		j.State, j.Progress = Succeeded, 1
	case errors.Is(err, context.Canceled):
		j.State = Cancelled
	default:
		j.State, j.Error = Failed, err.Error()
	}
}

// Log logs the job's start if it is running, and otherwise its end.
func (j Job) Log(log *slog.Logger) {
	log = log.With("job", j.ID, "kind", j.Kind)
	if j.State == Running {
		log.Info("job started")
		return
	}
	log = log.With("seconds", j.Ended.Sub(j.Started).Seconds())
	if j.Plan != "" {
		log = log.With("plan", j.Plan)
	}
	if j.State == Failed {
		log.Error("job failed", "stage", j.Stage, "error", j.Error)
	} else {
		log.Info("job " + string(j.State))
	}
	if j.State == Succeeded && j.Comparison.Drastic() {
		log.Warn("the plan now in service is a drastic change", "from", j.Comparison.From, "warnings", strings.Join(j.Comparison.Warnings, "; "))
	}
}

// InTheWay returns the [refusal.ErrConflict] for a job that cannot start while this one runs.
func (j Job) InTheWay() error {
	return refusal.Conflict("a %s is running as job %s; wait for it, or cancel it", j.Kind, j.ID)
}
