package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestNodeDoesNotFollowALogThatHasLostItsWrites(t *testing.T) {
	t.Parallel()
	url := clustertest.Start(t, 1).URL()
	c, _ := connected(t, url)
	st := emptyStore(t)
	_, err := c.append(t.Context(), "lost", rate("ana", 1))
	must(t, err)
	must(t, c.advance(t.Context(), st, 1))
	must(t, c.js.DeleteStream(t.Context(), c.logStream()))

	other, err := Connect(Options{URL: url})
	must(t, err)
	defer other.Close()
	if _, err := other.open(t.Context()); err == nil || !strings.Contains(err.Error(), "lost the stream") {
		t.Errorf("a new process got %v", err)
	}

	must(t, c.ensureStreams(t.Context(), 1)) // as when NATS is restored from an old backup
	for _, id := range []string{"first", "second"} {
		_, err := c.append(t.Context(), id, rate("ben", 1))
		must(t, err)
	}
	if err := c.advance(t.Context(), st, 2); err == nil || !strings.Contains(err.Error(), "NATS has lost writes") || ratingCount(t, st, "ben") != 0 {
		t.Errorf("got %v, and %d ratings from the new log", err, ratingCount(t, st, "ben"))
	}
}

func TestStuckNodeGivesUpItsLease(t *testing.T) {
	t.Parallel()
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	stuck, sound, leaders := following(t, c), following(t, c), make(chan *Node, 2)
	lead := func(n *Node) {
		runUntilStopped(t, func(ctx context.Context) {
			n.Lead(ctx, "duty", func(ctx context.Context) {
				leaders <- n
				<-ctx.Done()
			})
		})
	}
	lead(stuck)
	select {
	case <-leaders:
	case <-time.After(10 * leaseTime):
		t.Fatal("the only node did not take the lease")
	}
	lead(sound)
	must(t, stuck.store.At(store.Position{Cluster: stuck.id, Entry: 99}).Skip(t.Context())) // Now it can apply nothing.
	_, err := sound.Submit(t.Context(), rate("ana", 1))
	must(t, err)
	select {
	case n := <-leaders:
		if n != sound {
			t.Error("the stuck node took the lease again")
		}
	case <-time.After(10 * leaseTime):
		t.Error("the lease did not move")
	}
}

func TestWriteFindsATitleThatAnotherNodeHasJustStored(t *testing.T) {
	t.Parallel()
	lagging := idleNode(t, clustertest.Start(t, 1).URL())
	_, err := lagging.cluster.append(t.Context(), "title", journal.Write{Change: &store.Change{PutTitle: &catalog.Title{ID: "new"}}})
	must(t, err)
	add := func(title string) error {
		_, err := lagging.Records.AddRatings(t.Context(), "", []records.NewRating{{UserID: "ana", TitleID: title, Value: new(float32(4))}})
		return err
	}
	if err := add("new"); !errors.Is(err, refusal.ErrUnavailable) {
		t.Errorf("a node that cannot catch up gave %v", err)
	}
	lagging.follow()
	must(t, add("new"))
	if _, invalid := errors.AsType[refusal.FieldError](add("unknown")); !invalid {
		t.Error("a rating of an unknown title was not refused as invalid")
	}
}

func TestSnapshotClearsWhatFailedOnesHaveLeft(t *testing.T) {
	t.Parallel()
	c, res := connected(t, clustertest.Start(t, 1).URL())
	node := following(t, c)
	_, err := node.Submit(t.Context(), rate("ana", 1))
	must(t, err)
	must(t, res.putBlob(t.Context(), snapshotBlobs+"abandoned", strings.NewReader("half of one")))
	must(t, node.shortenLog(t.Context(), time.Now(), 0))
	objects := listObjects(t, res)
	state, err := c.logState(t.Context())
	must(t, err)
	if got := fmt.Sprint(len(objects), state.Msgs); got != "1 1" || strings.Contains(objects[0].Name, "abandoned") {
		t.Errorf("objects and writes: %s; the first is %s", got, objects[0].Name)
	}
}

func TestWriteThatNoNodeCouldApplyStaysOutOfTheLog(t *testing.T) {
	t.Parallel()
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	node := following(t, c)
	for name, test := range map[string]struct {
		write journal.Write
		cause string
	}{
		"no kind":         {write: journal.Write{}, cause: "empty"},
		"an empty change": {write: journal.Write{Change: &store.Change{}}, cause: "one kind"},
		"a bare import":   {write: journal.Write{Import: true}, cause: "empty"},
		"a huge title": {
			write: journal.Write{Change: &store.Change{PutTitle: &catalog.Title{ID: "1", Name: strings.Repeat("a", 3<<20)}}},
			cause: "2.5 MB",
		},
		"huge scores": {
			write: journal.Write{Plan: &plans.Bundle{Users: map[string][]byte{"ana": make([]byte, 65<<20)}}},
			cause: "64 MiB",
		},
	} {
		_, err := node.Submit(t.Context(), test.write)
		if err == nil || errors.Is(err, refusal.ErrUnavailable) || !strings.Contains(err.Error(), test.cause) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if last, err := c.lastPosition(t.Context()); err != nil || last != 0 || node.Status().Fault != "" {
		t.Errorf("the log has %d writes, with error %v, and the node is %+v", last, err, node.Status())
	}
}
