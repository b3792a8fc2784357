package jobs

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A Cluster has workers that make plans. Their jobs belong to no node.
type Cluster interface {
	// Refreshes returns the last ones, newest first. A node that is cut off returns what it last knew.
	Refreshes(context.Context) []Job
	// CancelRefresh returns one of those jobs as it is afterwards. One that is storing its plan runs on.
	CancelRefresh(ctx context.Context, id string) (Job, error)
}

// getElsewhere looks for a job that is not one of the node's own.
func (r *Runner) getElsewhere(ctx context.Context, id string) (Job, error) {
	if r.cluster == nil {
		return Job{}, refusal.NotFound("there is no job %.64q; the last %d are kept, until the server stops", id, Kept)
	}
	for _, job := range r.cluster.Refreshes(ctx) {
		if job.ID == id {
			return job, nil
		}
	}
	return Job{}, refusal.NotFound("there is no job %.64q; the last %d refreshes are kept, and other jobs only on the node that ran them", id, Kept)
}

func (r *Runner) cancelElsewhere(ctx context.Context, id string) (Job, error) {
	if _, err := r.getElsewhere(ctx, id); err != nil {
		return Job{}, err
	}
	job, err := r.cluster.CancelRefresh(ctx, id)
	if err != nil {
		return Job{}, err
	}
	if job.State == Running {
		return Job{}, refusal.Conflict("job %s is storing its plan, and can no longer be cancelled; roll the plan back once it is there", id)
	}
	return asCancelled(job)
}
