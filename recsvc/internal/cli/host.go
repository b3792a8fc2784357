package cli

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/cluster"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// startWait is how long a node catches up before it listens. After that, /readyz tells when it has.
const startWait = 10 * time.Second

// A host is a service, and the work that goes on beside it.
type host struct {
	*app.App
	// These are nil on a single node.
	cluster *cluster.Cluster
	node    *cluster.Node

	// start runs work in the background. Its context outlasts the requests that are
	// under way at an interruption, since a write among them needs the log followed.
	start func(work func(context.Context))
	stop  func()
}

func (s *server) newHost(ctx context.Context, st *store.Store, log *slog.Logger) (h *host, err error) {
	st.LogTo(log)
	var running sync.WaitGroup
	background, cancel := context.WithCancel(context.WithoutCancel(ctx))
	h = &host{
		start: func(work func(context.Context)) { running.Go(func() { work(background) }) },
		stop: func() {
			cancel()
			running.Wait()
		},
	}
	options := app.Options{Log: log, Fill: &s.fill.Options, UserMemory: int(s.userMemory)}
	if s.nats.URL == "" {
		h.App, err = app.New(st, options)
	} else if h.cluster, err = s.nats.connect(log); err == nil {
		err = h.join(ctx, st, options, s.snapshotEvery)
	}
	if err != nil {
		h.close()
	}
	return h, err
}

func (h *host) join(ctx context.Context, st *store.Store, options app.Options, snapshotEvery time.Duration) error {
	node, err := cluster.Join(ctx, h.cluster, st)
	if err != nil {
		return err
	}
	options.Cluster = node
	if h.App, err = app.New(st, options); err != nil {
		return err
	}
	h.start(func(ctx context.Context) { node.Follow(ctx, h.Service) })
	if snapshotEvery > 0 {
		h.start(func(ctx context.Context) { node.KeepLogShort(ctx, snapshotEvery) })
	}
	h.node = node
	ctx, cancel := context.WithTimeout(ctx, startWait)
	defer cancel()
	node.CatchUp(ctx)
	return nil
}

// lead starts a duty that only one node of a cluster may have at a time.
func (h *host) lead(lease string, duty func(context.Context)) {
	if h.cluster == nil {
		h.start(duty)
		return
	}
	h.start(func(ctx context.Context) { h.node.Lead(ctx, lease, duty) })
}

func (h *host) close() {
	if h.App != nil {
		h.Close()
	}
	h.stop()
	if h.cluster != nil {
		h.cluster.Close()
	}
}
