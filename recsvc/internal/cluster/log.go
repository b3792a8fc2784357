package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
)

const (
	// inlineBytes is the most of a write that goes in its message. A larger one is a blob.
	inlineBytes = 256 << 10
	blobHeader  = "Recsvc-Blob"
	writeBlobs  = "write/"
)

// An unfitError is that of a write which no node could apply, and which is kept out of the log.
type unfitError struct{ error }

func (e unfitError) Unwrap() error { return e.error }

// message returns a write's entry for the log. The id keeps a repeated request from adding it
// twice. An entry that may name a blob has one more word in its subject, by which it is found.
func (c *Cluster) message(ctx context.Context, id string, w journal.Write) (*nats.Msg, error) {
	r, err := c.open(ctx)
	if err != nil {
		return nil, err
	}
	encoded, err := w.Encode()
	if err != nil {
		return nil, unfitError{err}
	}
	m := nats.NewMsg(c.subject("log", "write"))
	m.Header.Set(jetstream.MsgIDHeader, id)
	if m.Data, err = io.ReadAll(io.LimitReader(encoded, inlineBytes)); err != nil || len(m.Data) < inlineBytes {
		return m, err
	}
	name, whole := writeBlobs+rand.Text(), io.MultiReader(bytes.NewReader(m.Data), encoded)
	m.Header.Set(blobHeader, name)
	m.Subject, m.Data = c.subject("log", "large", "write"), nil
	return m, r.putBlob(ctx, name, whole)
}

// decode undoes [Cluster.message].
func (r *resources) decode(ctx context.Context, m jetstream.Msg) (journal.Write, error) {
	if name := m.Headers().Get(blobHeader); name != "" {
		return journal.Decode(r.getBlob(ctx, name))
	}
	return journal.Decode(bytes.NewReader(m.Data()))
}

// append returns the write's position once the log has it. After an error it may still have it.
func (c *Cluster) append(ctx context.Context, id string, w journal.Write) (position uint64, err error) {
	m, err := c.message(ctx, id, w)
	if err != nil {
		return 0, err
	}
	err = persist(ctx, requestTimeout, func(ctx context.Context) error {
		ack, err := c.js.PublishMsg(ctx, m)
		if err == nil {
			position = ack.Sequence
		}
		return markRefusal(err)
	})
	return position, err
}

// appendOnce is like append, but the log takes one write for a key, from whichever process
// and however late. It returns the position of that one. A key is one word of a subject.
func (c *Cluster) appendOnce(ctx context.Context, key string, w journal.Write) (position uint64, err error) {
	m, err := c.message(ctx, key, w)
	if err != nil {
		return 0, err
	}
	m.Subject = c.subject("log", "once", key)
	err = persist(ctx, requestTimeout, func(ctx context.Context) error {
		ack, refusal := c.js.PublishMsg(ctx, m, jetstream.WithExpectLastSequencePerSubject(0))
		if refusal == nil {
			position = ack.Sequence
			return nil
		}
		log, err := c.js.Stream(ctx, c.logStream())
		if err != nil {
			return refusal
		}
		earlier, err := log.GetLastMsgForSubject(ctx, m.Subject)
		if err != nil {
			return refusal
		}
		position = earlier.Sequence
		return nil
	})
	return position, err
}

// logState asks the log's leader.
func (c *Cluster) logState(ctx context.Context) (jetstream.StreamState, error) {
	if err := c.checkConnection(); err != nil {
		return jetstream.StreamState{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	log, err := c.js.Stream(ctx, c.logStream())
	if errors.Is(err, context.DeadlineExceeded) {
		return jetstream.StreamState{}, errors.New("JetStream does not answer")
	} else if err != nil {
		return jetstream.StreamState{}, err
	}
	info := log.CachedInfo()
	if info.Config.Replicas > 1 && (info.Cluster == nil || info.Cluster.Leader == "") {
		return jetstream.StreamState{}, errors.New("the log has no leader, which takes most of its NATS servers")
	}
	return info.State, c.recognise(ctx, info.Created)
}

// timeOf is when the log took the write at a position, as in [store.Position].
func (c *Cluster) timeOf(ctx context.Context, position uint64) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	log, err := c.js.Stream(ctx, c.logStream())
	if err != nil {
		return 0, err
	}
	m, err := log.GetMsg(ctx, position)
	if err != nil {
		return 0, err
	}
	return m.Time.UnixNano(), nil
}

// lastPosition is that of the last write that the log has taken.
func (c *Cluster) lastPosition(ctx context.Context) (position uint64, err error) {
	err = persist(ctx, requestTimeout, func(ctx context.Context) error {
		state, err := c.logState(ctx)
		position = state.LastSeq
		return err
	})
	return position, err
}
