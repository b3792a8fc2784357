package cluster

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// This file removes objects from the stream that is behind the object store. There, an object
// is one message that describes it, and its chunks under a subject of their own (NATS ADR-20).
//
// The client's own Delete will not do. It first publishes a marker, which a full NATS refuses
// and which stays for ever, and it cannot find the chunks of an upload that was broken off.
// Its List may be answered by a replica that lags, so all questions here go to the leader.

const (
	// sweepTimeout bounds one search of the object store, with its purges.
	sweepTimeout = 10 * time.Minute
	// strayAfter is longer than any attempt to store one part.
	strayAfter = 3 * patience
)

func (r *resources) objectStream() string { return "OBJ_" + r.objectBucket }

// These begin the subjects of the objects' descriptions, and of their chunks.
func (r *resources) descriptionPrefix() string { return "$O." + r.objectBucket + ".M." }
func (r *resources) chunkPrefix() string       { return "$O." + r.objectBucket + ".C." }

// A storedPart is one object of a blob.
type storedPart struct {
	blob                             string
	descriptionSubject, chunkSubject string
	// stored is by NATS's clock.
	stored time.Time
	// deleted marks what an earlier recsvc has left of an object.
	deleted bool
}

// subjects lists those of the object store that begin with a prefix.
func (r *resources) subjects(ctx context.Context, prefix string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	info, err := r.leaders.StreamInfo(r.objectStream(), &nats.StreamInfoRequest{SubjectsFilter: prefix + ">"}, nats.Context(ctx))
	if err != nil {
		return nil, err
	}
	return slices.Collect(maps.Keys(info.State.Subjects)), nil
}

// parts lists those whose names begin with a prefix.
func (r *resources) parts(ctx context.Context, prefix string) ([]storedPart, error) {
	const atOnce = 16
	subjects, err := r.subjects(ctx, r.descriptionPrefix())
	if err != nil {
		return nil, err
	}
	subjects = slices.DeleteFunc(subjects, func(subject string) bool {
		name, err := base64.URLEncoding.DecodeString(strings.TrimPrefix(subject, r.descriptionPrefix()))
		return err != nil || !strings.HasPrefix(string(name), prefix)
	})
	parts := make([]storedPart, len(subjects))
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(atOnce)
	for i, subject := range subjects {
		reads.Go(func() (err error) {
			parts[i], err = r.part(ctx, subject)
			return err
		})
	}
	if err := reads.Wait(); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(parts, func(p storedPart) bool { return p.blob == "" }), nil
}

// part returns the zero value for one that has just been purged.
func (r *resources) part(ctx context.Context, subject string) (storedPart, error) {
	m, err := r.lastMessage(ctx, r.objectStream(), subject)
	if errors.Is(err, nats.ErrMsgNotFound) {
		return storedPart{}, nil
	} else if err != nil {
		return storedPart{}, err
	}
	var info jetstream.ObjectInfo
	if err := json.Unmarshal(m.Data, &info); err != nil {
		return storedPart{}, err
	}
	return storedPart{
		blob: path.Dir(info.Name), descriptionSubject: subject, chunkSubject: r.chunkPrefix() + info.NUID,
		stored: m.Time, deleted: info.Deleted,
	}, nil
}

// purge removes the messages of some subjects from the object store, in order.
func (r *resources) purge(ctx context.Context, subjects ...string) error {
	old := strings.HasPrefix(r.js.Conn().ConnectedServerVersion(), "2.9.")
	for _, subject := range subjects {
		if old {
			r.deleteEach(ctx, subject)
		}
		if err := r.purgeSubject(ctx, subject); err != nil {
			return err
		}
	}
	return nil
}

func (r *resources) purgeSubject(ctx context.Context, subject string) error {
	ctx, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	return r.leaders.PurgeStream(r.objectStream(), &nats.StreamPurgeRequest{Subject: subject}, nats.Context(ctx))
}

// deleteEach deletes a subject's messages one by one, and leaves to a purge any that it cannot.
// After a purge by subject, nats-server 2.9.10 still counts the bytes against its limits.
func (r *resources) deleteEach(ctx context.Context, subject string) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	stream, err := r.js.Stream(ctx, r.objectStream())
	for next := uint64(1); err == nil; {
		var m *jetstream.RawStreamMsg
		if m, err = stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(subject)); err == nil {
			next = m.Sequence + 1
			err = stream.DeleteMsg(ctx, m.Sequence)
		}
	}
}

// deleteBlobs deletes those under a prefix that doomed chooses, by their name and the time when their last part was stored.
func (r *resources) deleteBlobs(ctx context.Context, prefix string, doomed func(name string, stored time.Time) bool) error {
	ctx, cancel := context.WithTimeout(ctx, sweepTimeout)
	defer cancel()
	parts, err := r.parts(ctx, prefix)
	if err != nil {
		return err
	}
	stored := map[string]time.Time{}
	for _, part := range parts {
		if part.stored.After(stored[part.blob]) {
			stored[part.blob] = part.stored
		}
	}
	for _, part := range parts {
		if !part.deleted && !doomed(part.blob, stored[part.blob]) {
			continue
		}
		if err := r.purge(ctx, part.chunkSubject, part.descriptionSubject); err != nil {
			return err
		}
	}
	return nil
}

// discardBlob deletes a blob that nothing names. It does so even if ctx has ended, as at a
// shutdown, but then only briefly. What it leaves is deleted before a later snapshot.
func (r *resources) discardBlob(ctx context.Context, name string) error {
	ctx, cancel := outlast(ctx, partTimeout)
	defer cancel()
	return r.deleteBlobs(ctx, name+"/", func(string, time.Time) bool { return true })
}

// purgeStrayChunks removes those of uploads that were broken off, which belong to no object. now is by NATS's clock.
func (r *resources) purgeStrayChunks(ctx context.Context, now time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, sweepTimeout)
	defer cancel()
	subjects, err := r.subjects(ctx, r.chunkPrefix())
	if err != nil {
		return err
	}
	parts, err := r.parts(ctx, "")
	if err != nil {
		return err
	}
	owned := map[string]bool{}
	for _, part := range parts {
		owned[part.chunkSubject] = true
	}
	for _, subject := range subjects {
		if owned[subject] {
			continue
		}
		last, err := r.lastMessage(ctx, r.objectStream(), subject)
		if err == nil && now.Sub(last.Time) > strayAfter {
			err = r.purge(ctx, subject)
		}
		if err != nil && !errors.Is(err, nats.ErrMsgNotFound) {
			return err
		}
	}
	return nil
}
