package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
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
}

// KeepLogShort takes a snapshot at each interval whenever this node holds the lease
// for that, and drops what the snapshots make needless. It returns when ctx ends.
func (n *Node) KeepLogShort(ctx context.Context, interval time.Duration) {
	n.Lead(ctx, "snapshot", func(ctx context.Context) {
		for since := time.Now(); pause(ctx, min(interval/2, time.Minute)); {
			if n.look().unreachable != nil { // The probe has said so.
				continue
			}
			if err := n.shortenLog(ctx, since, interval); err != nil && ctx.Err() == nil {
				n.cluster.log.Warn("the log was not shortened, which will be tried again", "error", err)
			}
		}
	})
}

// shortenLog does nothing unless a snapshot is due. The first is due an interval after since.
func (n *Node) shortenLog(ctx context.Context, since time.Time, interval time.Duration) error {
	res := n.cluster.opened.Load()
	kept, revision, err := getRecord[[]snapshot](ctx, res.state, snapshotsKey)
	if err != nil {
		return err
	}
	newest := snapshot{Taken: since}
	if len(kept) > 0 {
		newest = kept[len(kept)-1]
	}
	applied := n.look().applied
	due := time.Since(newest.Taken) >= interval || applied >= newest.Position.Entry+snapshotAfter
	if !due || applied <= newest.Position.Entry && len(kept) < 2 && n.trimmed(ctx, newest) {
		return nil
	}
	if busy, err := n.cluster.refreshing(ctx); err != nil || busy { // Its workers need the log as it was when it began.
		return err
	}
	// What is dropped goes first, so that NATS has room even after attempts that failed.
	if len(kept) > 0 {
		kept = []snapshot{newest}
		if revision, err = putRecord(ctx, res.state, snapshotsKey, kept, revision); err != nil {
			return err
		}
	}
	if err := n.cluster.dropAllBut(ctx, res, newest); err != nil || applied <= newest.Position.Entry {
		return err
	}
	taken, err := n.takeSnapshot(ctx, res)
	if err == nil {
		_, err = putRecord(ctx, res.state, snapshotsKey, append(kept, taken), revision)
	}
	return err
}

// trimmed reports whether the log is known to hold nothing that a snapshot does.
func (n *Node) trimmed(ctx context.Context, s snapshot) bool {
	state, err := n.cluster.logState(ctx)
	return err != nil || s.Position.Entry == 0 || state.FirstSeq > s.Position.Entry
}

func (n *Node) takeSnapshot(ctx context.Context, res *resources) (snapshot, error) {
	reader := n.store.NewReader()
	defer reader.Close()
	at, err := reader.Position()
	if err != nil {
		return snapshot{}, err
	}
	backup := produce(func(w io.Writer) error { return reader.Backup(ctx, w) })
	defer backup.Close()
	name := snapshotBlobs + rand.Text()
	if err := res.putBlob(ctx, name, backup); err != nil {
		return snapshot{}, err
	}
	n.cluster.log.Info("snapshot taken", "position", at.Entry)
	return snapshot{Position: at, Blob: name, Taken: time.Now().UTC()}, nil
}

// dropAllBut purges the log up to a snapshot, which may be the zero value, and deletes the blobs that nothing then names.
func (c *Cluster) dropAllBut(ctx context.Context, res *resources, kept snapshot) error {
	position, purgedUntil := kept.Position.Entry, time.Unix(0, kept.Position.Time) // by NATS's clock, as the blobs' times are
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
	return res.deleteBlobs(ctx, func(name string, stored time.Time) bool {
		if strings.HasPrefix(name, snapshotBlobs) {
			return name != kept.Blob
		}
		abandoned := strings.HasPrefix(name, writeBlobs) && stored.Add(uploadGrace).Before(purgedUntil)
		return purged[name] || abandoned
	})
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

// restore replaces the store's data by the newest snapshot that is not beyond a position.
func (r *replica) restore(ctx context.Context, res *resources, until uint64) error {
	kept, _, err := getRecord[[]snapshot](ctx, res.state, snapshotsKey)
	if err != nil {
		return err
	}
	kept = slices.DeleteFunc(kept, func(s snapshot) bool { return s.Position.Entry > until || s.Position.Entry <= r.at.Entry })
	if len(kept) == 0 {
		return stuckError{fmt.Errorf("the log no longer has write %d, and no snapshot takes its place", r.at.Entry+1)}
	}
	s := kept[len(kept)-1]
	r.cluster.log.Info("catching up from a snapshot", "position", s.Position.Entry)
	w := journal.Write{Replace: true, Attachment: res.getBlob(ctx, s.Blob)}
	if _, err := w.Apply(ctx, r.store.At(s.Position)); err != nil {
		return stuckError{err}
	}
	r.at = s.Position
	r.applied([]entry{{position: s.Position, write: w}})
	return nil
}
