package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// objectMessages counts all that the object store holds: descriptions, chunks and markers.
func objectMessages(t *testing.T, res *resources) uint64 {
	t.Helper()
	info, err := res.leaders.StreamInfo(res.objectStream())
	must(t, err)
	return info.State.Msgs
}

func TestSnapshotThatDoesNotFitIsRemovedAndReported(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		options.JetStream = "max_file_store: 12MB"
		url := clustertest.StartWith(t, options).URL()
		c, res := connected(t, url)
		large := &plans.Bundle{Parts: map[string][]byte{"plan": []byte("{}"), "model": make([]byte, 7500<<10)}}
		_, err := c.append(t.Context(), "large", journal.Write{Plan: large})
		must(t, err)
		_, err = c.append(t.Context(), "small", rate("ana", 1))
		must(t, err)
		n := idleNode(t, url)
		must(t, c.advance(t.Context(), n.store, 2))
		n.Node, err = Join(t.Context(), c, n.store)
		must(t, err)
		before := objectMessages(t, res)

		stop := runUntilStopped(t, func(ctx context.Context) { n.KeepLogShort(ctx, 200*time.Millisecond) })
		n.awaitFault(service.SnapshotFault, "NATS has no room")
		stop()
		for range 3 { // No attempt may use up room for good.
			if err := n.shortenLog(t.Context(), time.Now(), 0); !errors.Is(err, errNoRoom) {
				t.Errorf("another attempt gave %v", err)
			}
		}
		if after := objectMessages(t, res); after != before {
			t.Errorf("the object store had %d messages, and has %d", before, after)
		}
		_, err = c.append(t.Context(), "later", rate("ana", 2))
		must(t, err)
	})
}

// A cancellingReader ends a context once it is read, and is empty.
type cancellingReader struct{ cancel context.CancelFunc }

func (r cancellingReader) Read([]byte) (int, error) {
	go r.cancel()
	return 0, io.EOF
}

func TestBrokenUploadLeavesNothing(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		_, res := connected(t, clustertest.StartWith(t, options).URL())
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		for cause, rest := range map[string]io.Reader{
			"damaged": iotest.ErrReader(errors.New("damaged")),
			"cancel":  io.MultiReader(cancellingReader{cancel}, io.LimitReader(rand.Reader, 20*partBytes)),
		} {
			uploading := t.Context()
			if cause == "cancel" {
				uploading = ctx
			}
			err := res.putBlob(uploading, snapshotBlobs+cause, io.MultiReader(io.LimitReader(rand.Reader, 2*partBytes-1), rest))
			if left := objectMessages(t, res); err == nil || !strings.Contains(err.Error(), cause) || left != 0 {
				t.Errorf("%s: got %v, and %d messages are left", cause, err, left)
			}
		}
	})
}

func TestStrayChunksAndMarkersArePurged(t *testing.T) {
	t.Parallel()
	withEachServer(t, func(t *testing.T, options clustertest.Options) {
		c, res := connected(t, clustertest.StartWith(t, options).URL())
		for _, name := range []string{"kept", "deleted"} {
			must(t, res.putBlob(t.Context(), snapshotBlobs+name, strings.NewReader(name)))
		}
		must(t, res.objects.Delete(t.Context(), partName(snapshotBlobs+"deleted", 0)))
		_, err := c.js.Publish(t.Context(), res.chunkPrefix()+"stray", []byte("an erased user"))
		must(t, err)

		kept := snapshot{Blob: snapshotBlobs + "kept"}
		must(t, c.dropAllBut(t.Context(), res, kept, time.Now()))
		if got := objectMessages(t, res); got != 3 {
			t.Errorf("%d messages are left, want the snapshot's two and the chunk that may be an upload's", got)
		}
		must(t, c.dropAllBut(t.Context(), res, kept, time.Now().Add(2*strayAfter)))
		text, err := io.ReadAll(res.getBlob(t.Context(), kept.Blob))
		if got := objectMessages(t, res); got != 2 || string(text) != "kept" {
			t.Errorf("%d messages are left, and the snapshot reads %q, with error %v", got, text, err)
		}
	})
}

// A laggingBucket answers as a replica does that has no key yet.
type laggingBucket struct{ jetstream.KeyValue }

func (laggingBucket) Get(context.Context, string) (jetstream.KeyValueEntry, error) {
	return nil, jetstream.ErrKeyNotFound
}

func TestMisreadListOfSnapshotsDeletesNone(t *testing.T) {
	t.Parallel()
	n := nodeOn(t, clustertest.Start(t, 1).URL(), emptyStore(t))
	n.submit(rate("ana", 1))
	n.snapshotAndPurge()
	lagging := *n.cluster.opened.Load()
	lagging.state = laggingBucket{lagging.state}
	n.cluster.opened.Store(&lagging)

	if _, err := lagging.keepNewest(t.Context(), record[[]snapshot]{}); !errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
		t.Errorf("acting on an empty list gave %v", err)
	}
	must(t, n.shortenLog(t.Context(), time.Now(), 0))
	late := emptyStore(t)
	must(t, n.cluster.advance(t.Context(), late, 1))
	if ratingCount(t, late, "ana") != 1 {
		t.Error("the snapshot has lost its rating")
	}
}

func TestDamagedStoreLeavesSnapshotsToAnotherNode(t *testing.T) {
	t.Parallel()
	url, dir := clustertest.Start(t, 1).URL(), t.TempDir()
	sound := nodeOn(t, url, emptyStore(t))
	sound.submit(rate("ana", 1))
	st, err := store.Create(dir)
	must(t, err)
	must(t, sound.cluster.advance(t.Context(), st, 1))
	must(t, st.Close()) // That writes a table.
	st, err = store.Open(dir)
	must(t, err)
	t.Cleanup(func() { _ = st.Close() }) // It may report the damage.
	damaged := nodeOn(t, url, st)

	tables, err := filepath.Glob(filepath.Join(dir, "badger", "*.sst"))
	if err != nil || len(tables) == 0 {
		t.Fatalf("the tables are %v, with error %v", tables, err)
	}
	table, err := os.OpenFile(tables[0], os.O_WRONLY, 0)
	must(t, err)
	_, err = table.WriteAt([]byte("damage"), 8)
	must(t, errors.Join(err, table.Close()))

	const interval = 200 * time.Millisecond
	runUntilStopped(t, func(ctx context.Context) { damaged.KeepLogShort(ctx, interval) })
	damaged.awaitFault(service.SnapshotFault, filepath.Base(tables[0]))
	damaged.awaitFault(service.StoreFault, filepath.Base(tables[0]))
	res := sound.cluster.opened.Load()
	if left := objectMessages(t, res); left != 0 {
		t.Errorf("the object store has %d messages", left)
	}

	runUntilStopped(t, func(ctx context.Context) { sound.KeepLogShort(ctx, interval) })
	clustertest.Eventually(t, "the sound node's snapshot", func() error {
		kept, err := getRecord[[]snapshot](t.Context(), res, snapshotsKey)
		if err == nil && len(kept.value) == 0 {
			err = errors.New("there is none")
		}
		return err
	})
}
