package fill

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// ErrNoServers says that there is nothing that a fill could connect to.
var ErrNoServers = errors.New("no server to fill has a url; give them one in sites.yaml, import it, and refresh")

// recordsPerChange keeps a change well within one transaction.
const recordsPerChange = 500

// Job is one fill.
type Job struct {
	Options
	// Apply makes a change durable, as [store.Store.Apply] does.
	Apply func(context.Context, store.Change) (store.Outcome, error)
	// Progress, if set, is told the sizes of the renditions that have been dealt
	// with and of all that are due. Calls do not overlap.
	Progress func(done, total int64)

	// now is the clock against which Hours are read, if not the machine's.
	now func() time.Time
}

// run is what the servers of one job share.
type run struct {
	Job
	limiter *rate.Limiter // nil without a limit

	mu          sync.Mutex
	done, total int64
}

// Run requests what is due, and records each rendition as it is confirmed or
// fails. Such a failure is no error here: the next [State] has it.
func (j Job) Run(ctx context.Context, s *State) error {
	if err := s.Check(j.Options); err != nil {
		return err
	}
	r := &run{Job: j}
	if r.now == nil {
		r.now = time.Now
	}
	if j.Bandwidth > 0 {
		r.limiter = rate.NewLimiter(rate.Limit(j.Bandwidth), int(min(j.Bandwidth, readBytes)))
	}
	for ids := range slices.Chunk(s.unplanned, recordsPerChange) {
		if _, err := j.Apply(ctx, store.Change{Fill: &store.FillChange{Forget: ids}}); err != nil {
			return err
		}
	}
	servers, now := s.serversOf(j.Site), time.Now()
	due := make([][]target, len(servers))
	for i, server := range servers {
		for _, t := range server.targets {
			if t.due(j.Options, now) {
				due[i], r.total = append(due[i], t), r.total+t.size
			}
		}
	}
	r.advance(0)
	group, ctx := errgroup.WithContext(ctx)
	for i, server := range servers {
		group.Go(func() error { return r.fillServer(ctx, server, due[i]) })
	}
	return group.Wait()
}

func (r *run) advance(size int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.done += size; r.Progress != nil {
		r.Progress(r.done, r.total)
	}
}

// errGivenUp ends the work on one server.
var errGivenUp = errors.New("the server was given up")

func (r *run) fillServer(ctx context.Context, s *server, due []target) error {
	e, err := newEdge(r, s)
	if err != nil {
		return err
	}
	defer e.transport.CloseIdleConnections()
	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(r.Parallel)
	for _, t := range due {
		workers.Go(func() error {
			defer r.advance(t.size)
			return r.fillTarget(working, e, t)
		})
	}
	if err = workers.Wait(); errors.Is(err, errGivenUp) {
		return r.failAll(ctx, s, err)
	}
	return err
}

func (r *run) fillTarget(ctx context.Context, e *edge, t target) error {
	record, failure := e.play(ctx, t)
	switch {
	case failure != nil && ctx.Err() != nil: // An interruption says nothing of what is held.
		return ctx.Err()
	case e.dead(failure):
		return fmt.Errorf("%w: %w", errGivenUp, errors.Unwrap(failure))
	}
	_, err := r.Apply(context.WithoutCancel(ctx), store.Change{Fill: &store.FillChange{Put: []store.Fill{record}}})
	return err
}

// failAll also takes away what was confirmed, which a dead server no longer serves.
func (r *run) failAll(ctx context.Context, s *server, cause error) error {
	for targets := range slices.Chunk(s.targets, recordsPerChange) {
		var change store.FillChange
		for _, t := range targets {
			change.Put = append(change.Put, t.failure(cause))
		}
		if _, err := r.Apply(ctx, store.Change{Fill: &change}); err != nil {
			return err
		}
	}
	return nil
}

// failure returns the record of an attempt that has failed.
func (t target) failure(cause error) store.Fill {
	return store.Fill{FillID: t.FillID, Digest: t.Digest, Cause: fmt.Sprintf("%.500s", cause), Bytes: t.Bytes, Bundles: t.Bundles}
}
