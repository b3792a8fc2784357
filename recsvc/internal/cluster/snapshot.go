package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	snapshotsKey  = "snapshots"
	snapshotBlobs = "snapshot/"
	// snapshotAfter is how many writes call for a snapshot before its time.
	snapshotAfter = 10_000_000
	// uploadGrace is far longer than it takes from a blob's last part to the record that names it.
	uploadGrace = 10 * time.Minute
)

// A snapshot is a backup of the data at one position. The cluster keeps the last two, the
// older first, and the log from the older on. So a node that is a little behind, or is
// reading a snapshot while another is taken, still finds what it needs.
type snapshot struct {
	Position store.Position `json:"position"`
	Blob     string         `json:"blob"`
	Taken    time.Time      `json:"taken"`
	// Plans has the time at which each plan was made, by its id. An earlier recsvc recorded none.
	Plans map[string]time.Time `json:"plans,omitempty"`
}

// errRefreshing puts a snapshot off, since a refresh's workers need the log as it was when it began.
var errRefreshing = errors.New("a refresh is running")

// shortenLog does nothing unless a snapshot is due. The first is due an interval after since.
func (n *Node) shortenLog(ctx context.Context, since time.Time, interval time.Duration) error {
	res := n.cluster.opened.Load()
	kept, err := getRecord[[]snapshot](ctx, res, snapshotsKey)
	if err != nil {
		return err
	}
	log, err := n.cluster.logState(ctx)
	if err != nil {
		return err
	}
	newest := snapshot{Taken: since}
	if len(kept.value) > 0 {
		newest = kept.value[len(kept.value)-1]
	}
	applied := n.look().applied
	hasGap := log.NumDeleted > 0 || log.FirstSeq > newest.Position.Entry+1 // Only a snapshot gets a node past it.
	due := time.Since(newest.Taken) >= interval || applied >= newest.Position.Entry+snapshotAfter || hasGap
	// With no new write and nothing to drop, only a search for leftovers remains, once in each interval.
	idle := applied <= newest.Position.Entry && len(kept.value) < 2 && log.Msgs == 0
	if !due || idle && time.Since(kept.written) < interval {
		return nil
	}
	if busy, err := n.cluster.refreshing(ctx); err != nil {
		return err
	} else if busy {
		return errRefreshing
	}
	// What is dropped goes first, so that NATS has room even after attempts that failed.
	if kept, err = res.keepNewest(ctx, kept); err != nil {
		return err
	}
	if err := n.cluster.dropAllBut(ctx, res, newest, kept.written); err != nil || applied <= newest.Position.Entry {
		return err
	}
	taken, err := n.takeSnapshot(ctx, res)
	if err != nil {
		return err
	}
	if err := n.cluster.recordSnapshot(ctx, res, kept, taken); err != nil {
		return err
	}
	n.report(service.SnapshotFault, nil)
	return nil
}

// keepNewest cuts the list of snapshots to its newest. It writes the list even if it is empty: that
// fails if the list was misread, and keeps an upload that is under way elsewhere from being recorded.
func (r *resources) keepNewest(ctx context.Context, kept record[[]snapshot]) (record[[]snapshot], error) {
	revision, err := putRecord(ctx, r.state, snapshotsKey, kept.value[max(len(kept.value)-1, 0):], kept.revision)
	if errors.Is(err, errNoRoom) { // Half a snapshot, left by a node that was killed, may be what fills it.
		err = errors.Join(err, r.deleteBlobs(ctx, snapshotBlobs, func(name string, stored time.Time) bool {
			listed := slices.ContainsFunc(kept.value, func(s snapshot) bool { return s.Blob == name })
			return !listed && time.Since(stored) > uploadGrace
		}))
	}
	if err != nil {
		return kept, err
	}
	kept, err = getRecord[[]snapshot](ctx, r, snapshotsKey)
	if err == nil && kept.revision != revision {
		err = errors.New("another node has changed the list of snapshots")
	}
	return kept, err
}

// recordSnapshot adds one to the list, even at a shutdown. If NATS does not answer, the list may name it, so it must stay.
func (c *Cluster) recordSnapshot(ctx context.Context, res *resources, kept record[[]snapshot], taken snapshot) error {
	ctx, cancel := outlast(ctx, requestTimeout)
	defer cancel()
	_, err := putRecord(ctx, res.state, snapshotsKey, append(kept.value, taken), kept.revision)
	if errors.Is(err, errNoRoom) || errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
		return errors.Join(err, res.discardBlob(ctx, taken.Blob))
	}
	if err == nil {
		c.log.Info("snapshot taken", "position", taken.Position.Entry)
	}
	return err
}

// A storeError is a failure to read the node's own store, as when that is damaged.
type storeError struct{ error }

func (e storeError) Unwrap() error { return e.error }

// takeSnapshot leaves nothing in NATS if it fails.
func (n *Node) takeSnapshot(ctx context.Context, res *resources) (snapshot, error) {
	reader := n.store.NewReader()
	defer reader.Close()
	at, err := reader.Position()
	if err != nil {
		return snapshot{}, storeError{err}
	}
	made, err := planTimes(reader)
	if err != nil {
		return snapshot{}, storeError{err}
	}
	backup := produce(func(w io.Writer) error {
		err := reader.Backup(ctx, w)
		if err != nil && ctx.Err() == nil {
			return storeError{err}
		}
		return err
	})
	defer backup.Close()
	name := snapshotBlobs + rand.Text()
	if err := res.putBlob(ctx, name, backup); err != nil {
		return snapshot{}, err
	}
	return snapshot{Position: at, Blob: name, Taken: time.Now().UTC(), Plans: made}, nil
}

// dropAllBut purges the log up to a snapshot, which may be the zero value, and deletes what nothing then
// names. listed is when the list of snapshots was cut to that one, by NATS's clock, as the blobs' times are.
func (c *Cluster) dropAllBut(ctx context.Context, res *resources, kept snapshot, listed time.Time) error {
	position, purgedUntil := kept.Position.Entry, time.Unix(0, kept.Position.Time)
	log, err := c.js.Stream(ctx, c.logStream())
	if err != nil {
		return err
	}
	purged, err := c.blobsUpTo(ctx, log, position)
	if err != nil {
		return err
	}
	if position > 0 { // To NATS, a purge up to 1 is one of everything.
		err = log.Purge(ctx, jetstream.WithPurgeSequence(position+1))
	}
	if err != nil {
		return err
	}
	err = res.deleteBlobs(ctx, "", func(name string, stored time.Time) bool {
		if strings.HasPrefix(name, snapshotBlobs) { // A later one is that of a node which has since taken the lease.
			return name != kept.Blob && stored.Before(listed)
		}
		abandoned := strings.HasPrefix(name, writeBlobs) && stored.Add(uploadGrace).Before(purgedUntil)
		return purged[name] || abandoned
	})
	if err != nil {
		return err
	}
	return res.purgeStrayChunks(ctx, listed)
}

// blobsUpTo names those of the large writes up to a position.
func (c *Cluster) blobsUpTo(ctx context.Context, log jetstream.Stream, position uint64) (map[string]bool, error) {
	names := map[string]bool{}
	for next := uint64(1); ; {
		m, err := log.GetMsg(ctx, next, jetstream.WithGetMsgSubject(c.subject("log", "*", "*")))
		if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && m.Sequence > position {
			return names, nil
		} else if err != nil {
			return nil, err
		}
		names[m.Header.Get(blobHeader)], next = true, m.Sequence+1
	}
}
