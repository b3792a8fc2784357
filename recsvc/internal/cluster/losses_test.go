package cluster

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// withEachServer runs a test with the embedded NATS server and with Debian's, which is far older.
func withEachServer(t *testing.T, test func(*testing.T, clustertest.Options)) {
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, clustertest.Options{})
	})
	t.Run("Debian's", func(t *testing.T) {
		t.Parallel()
		program := catalogtest.Program(t, "nats-server", "nats-server")
		test(t, clustertest.Options{Command: func() *exec.Cmd { return exec.Command(program) }})
	})
}

// nodeOn starts a node on a store, with a connection of its own.
func nodeOn(t *testing.T, url string, st *store.Store) refreshingNode {
	c, err := Connect(Options{URL: url})
	must(t, err)
	t.Cleanup(c.Close)
	node, err := Join(t.Context(), c, st)
	must(t, err)
	svc, err := app.New(st, app.Options{Cluster: node})
	must(t, err)
	return refreshingNode{App: svc, Node: node, t: t}.follow()
}

func (n refreshingNode) submit(writes ...journal.Write) {
	n.t.Helper()
	for _, w := range writes {
		_, err := n.Submit(n.t.Context(), w)
		must(n.t, err)
	}
}

// snapshotAndPurge leaves one snapshot, and an empty log.
func (n refreshingNode) snapshotAndPurge() {
	n.t.Helper()
	for range 2 {
		must(n.t, n.shortenLog(n.t.Context(), time.Now(), 0))
	}
}

func (n refreshingNode) awaitFault(kind service.FaultKind, text string) {
	n.t.Helper()
	clustertest.Eventually(n.t, fmt.Sprintf("a %s fault that says %q", kind, text), func() error {
		status := n.Status()
		if !slices.ContainsFunc(status.Faults, func(f service.Fault) bool { return f.Kind == kind && strings.Contains(f.Detail, text) }) {
			return fmt.Errorf("%+v", status)
		}
		return nil
	})
}

// awaitSound waits until the node has no fault, and gives another's token.
func (n refreshingNode) awaitSound(other refreshingNode) {
	n.t.Helper()
	clustertest.Eventually(n.t, "the node to be sound", func() error {
		if status := n.Status(); status.Fault != "" || status.Token != other.Status().Token {
			return fmt.Errorf("%+v", status)
		}
		return nil
	})
}

// loseWrites returns a store that has applied some writes, after which NATS was put back to a copy from before them.
func loseWrites(t *testing.T, options clustertest.Options, writes ...journal.Write) (url string, st *store.Store) {
	options.StoreDir = t.TempDir()
	nats, older := clustertest.StartWith(t, options), filepath.Join(t.TempDir(), "copy")
	c, _ := connected(t, nats.URL())
	_, err := c.append(t.Context(), "kept", rate("kept", 1))
	must(t, err)
	nats.Stop(0)
	must(t, os.CopyFS(older, os.DirFS(options.StoreDir)))
	nats.Restart(0)
	for i, w := range writes {
		_, err := c.append(t.Context(), fmt.Sprint("lost", i), w)
		must(t, err)
	}
	st = emptyStore(t)
	must(t, c.advance(t.Context(), st, uint64(1+len(writes))))
	nats.Stop(0)
	must(t, os.RemoveAll(options.StoreDir))
	must(t, os.Rename(older, options.StoreDir))
	nats.Restart(0)
	return nats.URL(), st
}

func TestNodeWithLostWritesKeepsItsFaultUntilASnapshotReplacesThem(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		url, st := loseWrites(t, options, rate("lost", 1), rate("lost", 2), rate("lost", 3))
		other := nodeOn(t, url, emptyStore(t))
		other.submit(rate("new", 1), rate("new", 2), rate("new", 3))
		other.snapshotAndPurge()

		n := nodeOn(t, url, st)
		n.awaitFault(service.LogFault, "NATS has lost writes")
		token := other.Status().Token
		if err := n.Await(t.Context(), token); !errors.Is(err, refusal.ErrUnavailable) || n.Status().Token == token {
			t.Errorf("the node gives the token %s, and answers %s with %v", n.Status().Token, token, err)
		}

		other.submit(rate("new", 4))
		other.snapshotAndPurge()
		n.awaitSound(other)
		if lost, added := ratingCount(t, st, "lost"), ratingCount(t, st, "new"); lost != 0 || added != 4 {
			t.Errorf("the node has %d lost ratings and %d new ones", lost, added)
		}
	})
}

func TestNodeWithALostPlanLoadsNoSnapshotWithAnotherOfItsID(t *testing.T) {
	t.Parallel()
	planOf := func(day int) journal.Write {
		text := fmt.Sprintf(`{"created": "2024-01-%02dT00:00:00Z"}`, day)
		return journal.Write{Plan: &plans.Bundle{Parts: map[string][]byte{"plan": []byte(text)}}}
	}
	url, st := loseWrites(t, clustertest.Options{}, planOf(1))
	c, _ := connected(t, url)
	for i, w := range []journal.Write{planOf(2), rate("new", 1)} {
		_, err := c.append(t.Context(), fmt.Sprint("new", i), w)
		must(t, err)
	}
	other := emptyStore(t)
	must(t, c.advance(t.Context(), other, 3))
	node, err := Join(t.Context(), c, other)
	must(t, err)
	refreshingNode{Node: node, t: t}.snapshotAndPurge()

	if err := c.advance(t.Context(), st, 3); !errors.Is(err, errDiverged) || !strings.Contains(err.Error(), "plan 1") {
		t.Errorf("got %v", err)
	}
}

func TestGapInTheLogIsAFaultUntilASnapshotBridgesIt(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		url := clustertest.StartWith(t, options).URL()
		ahead := nodeOn(t, url, emptyStore(t))
		ahead.submit(rate("ana", 1), rate("ana", 2), rate("ana", 3))
		log, err := ahead.cluster.js.Stream(t.Context(), ahead.cluster.logStream())
		must(t, err)
		must(t, log.DeleteMsg(t.Context(), 2))

		behind := nodeOn(t, url, emptyStore(t))
		behind.awaitFault(service.LogFault, "no longer has write 2")
		if _, err := behind.Submit(t.Context(), rate("ben", 1)); !errors.Is(err, refusal.ErrUnavailable) {
			t.Errorf("a write got %v", err)
		}
		if info, err := log.Info(t.Context()); err != nil || info.State.Consumers > 2 {
			t.Errorf("two nodes have left the log as %+v, with error %v", info, err)
		}

		must(t, ahead.shortenLog(t.Context(), time.Now(), time.Hour)) // The gap makes it due.
		behind.awaitSound(ahead)
		if got := ratingCount(t, behind.store, "ana"); got != 3 {
			t.Errorf("the node has %d ratings of 3", got)
		}
	})
}

func TestNodeGoesOnWhenItsOwnLastWriteIsDeletedFromTheLog(t *testing.T) {
	t.Parallel()
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	for title := range 3 {
		_, err := c.append(t.Context(), fmt.Sprint(title), rate("ana", title))
		must(t, err)
	}
	st := emptyStore(t)
	must(t, c.advance(t.Context(), st, 2))
	log, err := c.js.Stream(t.Context(), c.logStream())
	must(t, err)
	must(t, log.DeleteMsg(t.Context(), 2))
	must(t, c.advance(t.Context(), st, 3))
	if got := ratingCount(t, st, "ana"); got != 3 {
		t.Errorf("the store has %d ratings of 3", got)
	}
}

func TestLogThatCannotBeReadIsAFault(t *testing.T) {
	t.Parallel()
	url := clustertest.Start(t, 1).URL()
	c, _ := connected(t, url)
	log, err := c.js.Stream(t.Context(), c.logStream())
	must(t, err)
	config := log.CachedInfo().Config
	config.MaxConsumers = 1
	must(t, c.js.DeleteStream(t.Context(), config.Name))
	log, err = c.js.CreateStream(t.Context(), config)
	must(t, err)
	_, err = log.CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "other"})
	must(t, err)

	n := nodeOn(t, url, emptyStore(t))
	if _, err := n.Submit(t.Context(), rate("ana", 1)); !errors.Is(err, refusal.ErrUnavailable) {
		t.Errorf("a write got %v", err)
	}
	n.awaitFault(service.LogFault, "does not deliver the log")
	must(t, log.DeleteConsumer(t.Context(), "other"))
	n.awaitSound(n)
}

func TestNodeFoundsNothingWhereNATSHasLostItsStore(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		c, _ := connected(t, clustertest.StartWith(t, options).URL())
		_, err := c.append(t.Context(), "first", rate("ana", 1))
		must(t, err)
		st := emptyStore(t)
		must(t, c.advance(t.Context(), st, 1))

		empty := clustertest.StartWith(t, options)
		n := nodeOn(t, empty.URL(), st)
		n.awaitFault(service.LinkFault, "no record of the cluster")
		if account, err := empty.JetStream().AccountInfo(t.Context()); err != nil || account.Streams != 0 {
			t.Errorf("NATS holds %+v, with error %v", account, err)
		}
	})
}
