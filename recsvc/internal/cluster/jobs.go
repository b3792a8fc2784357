package cluster

import (
	"context"
	"crypto/rand"
	"slices"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// waitingStage is that of a refresh that no worker is working on.
const waitingStage = "waiting for a worker"

// StartRefresh starts a job for the workers, unless one is running. It returns the one that runs.
func (n *Node) StartRefresh(ctx context.Context, settings plans.Settings, scheduled bool) (job jobs.Job, started bool, err error) {
	if err := n.checkReach(ctx); err != nil {
		return job, false, err
	}
	key := rand.Text()
	now, err := n.cluster.changeRefreshes(ctx, func(records []refreshRecord) []refreshRecord {
		last := refreshes{records: records}.newest()
		if last.running() || last.Key == key {
			return nil
		}
		r := refreshRecord{Number: last.Number + 1, Key: key, Work: &refreshWork{Settings: settings, Scheduled: scheduled, Results: map[task]string{}}}
		r.Job = jobs.New(jobs.Refresh+"-"+strconv.Itoa(r.Number), jobs.Refresh, waitingStage)
		return slices.Insert(records[:min(len(records), jobs.Kept)], 0, r)
	})
	if err != nil {
		return job, false, refusal.Unavailable("the cluster did not confirm the refresh, which may or may not have started; see /jobs: %v", err)
	}
	r := now.newest()
	if r.Key != key {
		return r.Job, false, nil
	}
	r.Job.Log(n.cluster.log)
	if err := n.cluster.enqueue(ctx, r.Number, "", prepareTask); err != nil {
		n.cluster.log.Warn("the refresh was not queued, which is left to a worker", "job", r.Job.ID, "error", err)
	}
	return n.shown(r), true, nil
}

// checkReach waits out a short outage, as a write does.
func (n *Node) checkReach(ctx context.Context) error {
	if p := n.waitFor(ctx, func(p progress) bool { return p.unreachable == nil || p.cutOff() }); p.unreachable != nil {
		return refusal.Unavailable("this node is cut off from its cluster, and can neither start nor cancel a refresh: %v", p.unreachable)
	}
	return nil
}

// Refreshes implements [jobs.Cluster].
func (n *Node) Refreshes(ctx context.Context) []jobs.Job {
	now := n.cluster.refreshes.note(nil, 0)
	if n.look().unreachable == nil {
		now, _ = n.cluster.readRefreshes(ctx) // The probe reports an outage.
	}
	shown := make([]jobs.Job, len(now.records))
	for i, r := range now.records {
		if shown[i] = n.shown(r); r.running() && n.look().unreachable == nil && time.Since(now.changed) > unattendedAfter {
			shown[i].Stage = waitingStage
		}
	}
	return shown
}

// watchRefreshes keeps what the node knows of them recent, for when it is cut off.
func (n *Node) watchRefreshes(ctx context.Context) {
	for ok := true; ok; ok = pause(ctx, probeEvery) {
		n.Refreshes(ctx)
	}
}

// shown has a refresh go on running until this node serves its plan.
func (n *Node) shown(r refreshRecord) jobs.Job {
	job := r.Job
	if n.look().applied < r.Published {
		job.State, job.Progress, job.Ended, job.Outcome = jobs.Running, refresh.Progress(refresh.Storing, 1), time.Time{}, jobs.Outcome{}
	}
	return job
}

// CancelRefresh implements [jobs.Cluster].
func (n *Node) CancelRefresh(ctx context.Context, id string) (jobs.Job, error) {
	if err := n.checkReach(ctx); err != nil {
		return jobs.Job{}, err
	}
	known := n.cluster.refreshes.note(nil, 0).records
	i := slices.IndexFunc(known, func(r refreshRecord) bool { return r.Job.ID == id })
	if i < 0 {
		return jobs.Job{}, refusal.ErrNotFound
	}
	r, err := n.cluster.changeRefresh(ctx, known[i].Number, func(r *refreshRecord) {
		if r.Work.Created.IsZero() {
			r.end(jobs.Outcome{}, context.Canceled)
		}
	})
	if err != nil {
		return jobs.Job{}, refusal.Unavailable("the cluster did not confirm the cancellation; send it again: %v", err)
	}
	if known[i].running() && r.Job.State == jobs.Cancelled {
		r.Job.Log(n.cluster.log)
		n.cluster.clearUpTo(ctx, r.Number)
	}
	return r.Job, nil
}
