package cluster

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// chunkBytes is the size that NATS's clients give an object's chunks.
const chunkBytes = 128 << 10

// putPart stores one object, as the client's own Put does. That does not tell under which subject
// it has sent the chunks, so those of an upload that was refused or broken off could not be removed.
func (r *resources) putPart(ctx context.Context, name string, part []byte) error {
	digest := sha256.New()
	digest.Write(part)
	info := jetstream.ObjectInfo{
		ObjectMeta: jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: chunkBytes}},
		Bucket:     r.objectBucket,
		Size:       uint64(len(part)),
		Chunks:     uint32((len(part) + chunkBytes - 1) / chunkBytes),
		Digest:     jetstream.GetObjectDigestValue(digest),
	}
	err := persist(ctx, partTimeout, func(attempt context.Context) error {
		info.NUID = rand.Text()
		err := r.putChunks(attempt, r.chunkPrefix()+info.NUID, part)
		if err != nil {
			r.discardChunks(attempt, info.NUID)
		}
		return err
	})
	if err != nil {
		return err
	}
	if err = r.putDescription(ctx, info); err != nil {
		r.discardChunks(ctx, info.NUID)
	}
	return err
}

// putChunks waits for the answer to each, even for a moment after ctx has ended, so that none is stored after they are discarded.
func (r *resources) putChunks(ctx context.Context, subject string, part []byte) (err error) {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	var answers []jetstream.PubAckFuture
	for chunk := range slices.Chunk(part, chunkBytes) {
		answer, err := r.js.PublishAsync(subject, chunk, jetstream.WithRetryAttempts(0)) // One that was sent again would be out of order.
		if err != nil {
			return markRefusal(err)
		}
		answers = append(answers, answer)
	}
	waiting, cancel := outlast(ctx, requestTimeout)
	defer cancel()
	for _, answer := range answers {
		select {
		case <-answer.Ok():
		case err = <-answer.Err():
		case <-waiting.Done():
			return context.Cause(ctx)
		}
	}
	return markRefusal(err)
}

func (r *resources) putDescription(ctx context.Context, info jetstream.ObjectInfo) (err error) {
	m := nats.NewMsg(r.descriptionPrefix() + base64.URLEncoding.EncodeToString([]byte(info.Name)))
	m.Header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	if m.Data, err = json.Marshal(info); err != nil {
		return err
	}
	return persist(ctx, requestTimeout, func(attempt context.Context) error {
		waiting, cancel := outlast(attempt, requestTimeout)
		defer cancel()
		_, err := r.js.PublishMsg(waiting, m)
		return markRefusal(err)
	})
}

// discardChunks removes those of an upload that has failed, even if ctx has ended.
func (r *resources) discardChunks(ctx context.Context, nuid string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
	defer cancel()
	_ = r.purge(ctx, r.chunkPrefix()+nuid) // Otherwise they are purged as strays, before a later snapshot.
}
