package api

import (
	"context"
	"flag"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/cluster"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var natsServers = flag.Int("nats-servers", 0, "serve each fixture from a cluster on 1 or 3 NATS servers, and not from a single node")

// patience bounds a wait for a job or a node, even under the race detector. Only a failing test uses it up.
const patience = 4 * time.Minute

// TestTheSameOnACluster runs this package's other tests again, with -nats-servers.
func TestTheSameOnACluster(t *testing.T) {
	onlyOnASingleNode(t, "this is the run that it starts")
	if testing.Short() {
		t.Skip("it takes minutes under the race detector; give -nats-servers for that")
	}
	self, err := os.Executable()
	check(t, err)
	again := exec.CommandContext(t.Context(), self, "-nats-servers=1", "-test.parallel=6", "-test.timeout=8m")
	if output, err := again.CombinedOutput(); err != nil {
		t.Errorf("with -nats-servers=1: %v\n%s", err, output)
	}
}

func onlyOnASingleNode(t *testing.T, reason string) {
	if *natsServers > 0 {
		t.Skip("not on a cluster: " + reason)
	}
}

// newBackend has load fill an empty node, and returns a fixture that serves the outcome.
// In a cluster that is another node, which learns it all from NATS, and a worker runs beside them.
func newBackend(t testing.TB, load func(fixture) plans.Plan) fixture {
	log := slog.New(slog.NewTextHandler(t.Output(), nil))
	var f fixture
	if *natsServers == 0 {
		f = startSingleNode(t)
		f.plan = load(f)
	} else {
		runBesideOthers(t)
		options := cluster.Options{URL: clustertest.Start(t, *natsServers).URL()}
		entry := startNode(t, options)
		plan := load(entry)
		f = startNode(t, options)
		clustertest.Eventually(t, "the second node to catch up", func() error {
			return f.app.Await(t.Context(), entry.app.ClusterStatus().Token)
		})
		f.plan = plan
		startWorker(t, options)
	}
	f.handler = conforming(t, New(f.app, log, Access{}))
	return f
}

var parallelTests sync.Map

// runBesideOthers makes a top-level test parallel at its first fixture, since a cluster spends most of its time waiting.
func runBesideOthers(tb testing.TB) {
	if t, ok := tb.(*testing.T); ok && !strings.Contains(t.Name(), "/") {
		if _, already := parallelTests.LoadOrStore(t, true); !already {
			t.Parallel()
		}
	}
}

func newStore(t testing.TB) *store.Store {
	st, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	return st
}

func startSingleNode(t testing.TB) fixture {
	st := newStore(t)
	svc, err := app.New(st, app.Options{})
	check(t, err)
	t.Cleanup(svc.Close)
	return fixture{store: st, app: svc}
}

// startNode returns once the node has caught up.
func startNode(t testing.TB, options cluster.Options) fixture {
	st := newStore(t)
	node, err := cluster.Join(t.Context(), connect(t, options), st)
	check(t, err)
	svc, err := app.New(st, app.Options{Cluster: node})
	check(t, err)
	inBackground(t, func(ctx context.Context) { node.Follow(ctx, svc.Service) })
	t.Cleanup(svc.Close)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	node.CatchUp(ctx)
	check(t, ctx.Err())
	return fixture{store: st, app: svc}
}

func startWorker(t testing.TB, options cluster.Options) {
	st, c := newStore(t), connect(t, options)
	inBackground(t, func(ctx context.Context) {
		if err := cluster.Work(ctx, c, st); err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
}

func connect(t testing.TB, options cluster.Options) *cluster.Cluster {
	c, err := cluster.Connect(options)
	check(t, err)
	t.Cleanup(c.Close)
	return c
}

// inBackground runs work until the test's cleanup, in which it stops before all that was started earlier.
func inBackground(t testing.TB, work func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	t.Cleanup(func() {
		cancel()
		running.Wait()
	})
}
