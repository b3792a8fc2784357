package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connected(t testing.TB, url string) (*Cluster, *resources) {
	c, err := Connect(Options{URL: url})
	must(t, err)
	t.Cleanup(c.Close)
	res, err := c.awaitOpen(t.Context())
	must(t, err)
	return c, res
}

// listObjects has a deadline, since the client's List has none of its own.
func listObjects(t testing.TB, res *resources) []*jetstream.ObjectInfo {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	objects, err := res.objects.List(ctx)
	must(t, err)
	return objects
}

func emptyStore(t testing.TB) *store.Store {
	st, err := store.Create(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	return st
}

// following starts a node on an empty store.
func following(t testing.TB, c *Cluster) *Node {
	st := emptyStore(t)
	node, err := Join(t.Context(), c, st)
	must(t, err)
	svc, err := app.New(st, app.Options{Cluster: node})
	must(t, err)
	var running sync.WaitGroup
	running.Go(func() { node.Follow(t.Context(), svc.Service) })
	t.Cleanup(running.Wait)
	return node
}

func rate(user string, title int) journal.Write {
	return journal.Write{Change: &store.Change{AddRatings: []profiles.Rating{{UserID: user, TitleID: strconv.Itoa(title), Value: 4}}}}
}

func ratingCount(t testing.TB, st *store.Store, user string) int {
	reader := st.NewReader()
	defer reader.Close()
	ratings, _, err := reader.Ratings(user, "", 1e6)
	must(t, err)
	return len(ratings)
}

func TestBlobsOfEverySizeComeBack(t *testing.T) {
	_, res := connected(t, clustertest.Start(t, 1).URL())
	for _, size := range []int{0, 1, partBytes, partBytes + 1} {
		name, want := "test/"+strconv.Itoa(size), make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(want)
		must(t, res.putBlob(t.Context(), name, bytes.NewReader(want)))
		got, err := io.ReadAll(res.getBlob(t.Context(), name))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%d bytes came back as %d, with error %v", size, len(got), err)
		}
	}
}

func TestEachWriterLearnsItsOwnOutcome(t *testing.T) {
	const writers, titles = 8, 40
	url := clustertest.Start(t, 1).URL()
	c, _ := connected(t, url)
	nodes, added := []*Node{following(t, c), following(t, c)}, make([]int, writers)
	var writing sync.WaitGroup
	for w := range writers {
		writing.Go(func() {
			for title := range titles {
				outcome, err := nodes[w%2].Submit(t.Context(), rate("ana", title))
				if added[w] += outcome.Change.Ratings.Added; err != nil || outcome.Change.Ratings.Read != 1 {
					t.Errorf("got %+v, %v", outcome, err)
				}
			}
		})
	}
	writing.Wait()
	total := 0
	for _, n := range added {
		total += n
	}
	if total != titles {
		t.Errorf("%d writers were told that they added a rating, want %d", total, titles)
	}
}

func TestRefusedWriteIsPassedOverEverywhere(t *testing.T) {
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	node := following(t, c)
	_, err := node.Submit(t.Context(), journal.Write{Change: &store.Change{PutTitle: &catalog.Title{ID: "1", Tenant: "a"}}})
	must(t, err)
	for want, w := range map[error]journal.Write{
		store.ErrOtherTenant: {Change: &store.Change{DeleteTitle: "1", Tenant: "b"}},
		store.ErrNoPlan:      {Plan: &plans.Bundle{}, ScoresOf: "7"},
		errNotFirst:          {Replace: true, Attachment: strings.NewReader("other data")},
	} {
		if _, err := node.Submit(t.Context(), w); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	for title := range 3 {
		_, err = node.Submit(t.Context(), rate("ana", title))
		must(t, err)
	}
	late := emptyStore(t)
	for position := range uint64(3) {
		must(t, c.advance(t.Context(), late, 5+position))
		if got := ratingCount(t, late, "ana"); got != int(position)+1 {
			t.Errorf("at position %d there are %d ratings", 5+position, got)
		}
	}
}

func TestUnknownWriteStopsTheNode(t *testing.T) {
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	_, err := c.append(t.Context(), "before", rate("ana", 1))
	must(t, err)
	_, err = c.js.Publish(t.Context(), c.subject("log", "write"), []byte(`{"change":{"merge_users":["a","b"]}}`+"\n"))
	must(t, err)
	_, err = c.append(t.Context(), "after", rate("ana", 2))
	must(t, err)

	node := following(t, c)
	clustertest.Eventually(t, "the node names the fault", func() error {
		if status := node.Status(); !strings.Contains(status.Fault, "applying write 2") || status.Position != 1 || status.Behind != 2 {
			return fmt.Errorf("%+v", status)
		}
		return nil
	})
	if _, err := node.Submit(t.Context(), rate("ana", 3)); !errors.Is(err, refusal.ErrUnavailable) || ratingCount(t, node.store, "ana") != 1 {
		t.Errorf("got %v, and %d ratings", err, ratingCount(t, node.store, "ana"))
	}
}

func TestAppendOnceTakesOneWriteForAKey(t *testing.T) {
	c, _ := connected(t, clustertest.Start(t, 1).URL())
	for i, key := range []string{"a", "b", "a", "b"} {
		if position, err := c.appendOnce(t.Context(), key, rate("ana", i)); err != nil || position != uint64(i%2+1) {
			t.Errorf("write %d is at %d, with error %v", i, position, err)
		}
	}
}

func TestSnapshotsDropTheLogAndItsBlobs(t *testing.T) {
	c, res := connected(t, clustertest.Start(t, 1).URL())
	node := following(t, c)
	large := journal.Write{Change: &store.Change{}}
	for title := range 10_000 {
		large.Change.AddRatings = append(large.Change.AddRatings, rate("ben", title).Change.AddRatings...)
	}
	shorten := func() { must(t, node.shortenLog(t.Context(), node.look().current, 0)) }
	for _, w := range []journal.Write{large, rate("ana", 1), large} {
		_, err := node.Submit(t.Context(), w)
		must(t, err)
		shorten()
	}
	if state, err := c.logState(t.Context()); err != nil || state.Msgs != 1 {
		t.Fatalf("the log holds %d writes, with error %v", state.Msgs, err)
	}
	earlier := emptyStore(t)
	must(t, c.advance(t.Context(), earlier, 2))
	must(t, c.advance(t.Context(), earlier, 3))

	shorten() // With no new write, all but the newest snapshot goes.
	objects := listObjects(t, res)
	if state, err := c.logState(t.Context()); err != nil || state.Msgs != 0 || len(objects) != 1 {
		t.Fatalf("there are %d writes and %d objects, with error %v", state.Msgs, len(objects), err)
	}
	late := following(t, c)
	must(t, late.Await(t.Context(), node.Status().Token))
	for _, st := range []*store.Store{earlier, late.store} {
		if ana, ben := ratingCount(t, st, "ana"), ratingCount(t, st, "ben"); ana != 1 || ben != 10_000 {
			t.Errorf("got %d and %d ratings", ana, ben)
		}
	}
}
