package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// remote is the running server that --server names.
type remote struct {
	*client.Client
	cmd *cobra.Command
}

// ask returns a result from the server if --server is given, and else from the data folder.
func ask[T any](d *dataFolder, ofServer func(remote) (T, error), ofStore func(*store.Store) (T, error)) (result T, err error) {
	if d.server == "" {
		err = d.with(store.Open, func(s *store.Store) error {
			result, err = ofStore(s)
			return err
		})
		return result, err
	}
	r, err := d.remote()
	if err != nil {
		return result, err
	}
	return ofServer(r)
}

// call returns a question for [ask] that is one request without a body.
func call[T any](method, path string) func(remote) (T, error) {
	return func(r remote) (T, error) { return client.Call[T](r.cmd.Context(), r.Client, method, path) }
}

func planPath(id, rest string) string { return "/plans/" + url.PathEscape(id) + rest }

func (r remote) backUp(w io.Writer) error {
	body, err := r.Do(r.cmd.Context(), http.MethodGet, "/backup", "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.Copy(w, body)
	return err
}

// withCopy restores a backup of the server's store in a temporary folder, for the length of use.
func (r remote) withCopy(use func(*store.Store) error) (err error) {
	body, err := r.Do(r.cmd.Context(), http.MethodGet, "/backup", "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	dir, err := os.MkdirTemp("", "recsvc-copy-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if err := store.Restore(r.cmd.Context(), dir, body); err != nil {
		return fmt.Errorf("copying the server's data: %w", err)
	}
	s, err := store.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

func (r remote) refresh(settings plans.Settings) (plans.Plan, error) {
	job, err := client.Post[jobs.Job](r.cmd.Context(), r.Client, "/refresh", settings)
	if err == nil {
		job, err = r.await(job)
	}
	if err != nil {
		return plans.Plan{}, err
	}
	return call[plans.Plan](http.MethodGet, planPath(job.Plan, ""))(r)
}

// await follows a job to its end, and cancels it if the command is interrupted.
func (r remote) await(job jobs.Job) (jobs.Job, error) {
	const every, steps, patience = 200 * time.Millisecond, 100, 10 * time.Second
	ctx, bar, path := r.cmd.Context(), newProgress(r.cmd, job.Kind), "/jobs/"+url.PathEscape(job.ID)
	defer bar.clear()
	var err error
	for job.State == jobs.Running {
		bar.bar.Describe(job.Stage)
		bar.step(int(job.Progress*steps), steps)
		time.Sleep(every)
		if job, err = client.Call[jobs.Job](ctx, r.Client, http.MethodGet, path); ctx.Err() != nil {
			last, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
			defer cancel()
			if _, err := client.Call[jobs.Job](last, r.Client, http.MethodDelete, path); err != nil {
				return job, fmt.Errorf("interrupted, but the job was not cancelled: %s", err.Error())
			}
			return job, ctx.Err()
		} else if err != nil {
			return job, err
		}
	}
	switch job.State {
	case jobs.Failed:
		err = errors.New(job.Error)
	case jobs.Cancelled:
		err = fmt.Errorf("job %s was cancelled on the server", job.ID)
	}
	return job, err
}

// addPlan has the server serve a plan that was made here.
func (r remote) addPlan(ctx context.Context, result *refresh.Result) error {
	bundle, err := result.Bundle()
	if err != nil {
		return err
	}
	body, err := json.Marshal(bundle)
	if err != nil {
		return err
	}
	stored, err := client.Decode[plans.Plan](r.Do(ctx, http.MethodPost, "/plans", "application/octet-stream", bytes.NewReader(body)))
	result.Plan.ID = stored.ID
	return err
}
