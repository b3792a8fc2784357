package store

import (
	"bytes"
	"context"
	"sync"
)

// A revision writes the generation that follows a live one.
type revision struct {
	reader *Reader
	batch  *bulkWrite
	live   generation
	empty  bool // live has no records, which spares looking each one up.

	mu      sync.Mutex
	written map[string]bool
}

// rewriting returns the step for a collection of one generation, which an import
// replaces by the next: the records that merge edits, and a copy of the others.
func rewriting(c collection, merge func(context.Context, *revision) error) commitStep {
	return func(ctx context.Context, reader *Reader, batch *bulkWrite, next *head) (err error) {
		_, number := c.span(&next.liveNumbers)
		*number, err = revise(ctx, reader, batch, generation{c.space(), *number}, merge)
		return err
	}
}

// revise lets merge edit records, and returns the number of the generation that
// holds the result. If no record changed, that is live, and nothing was written.
func revise(ctx context.Context, reader *Reader, batch *bulkWrite, live generation,
	merge func(context.Context, *revision) error,
) (uint64, error) {
	r := &revision{reader: reader, batch: batch, live: live, empty: reader.isEmpty(live), written: map[string]bool{}}
	if err := merge(ctx, r); err != nil || len(r.written) == 0 {
		return live.number, err
	}
	return live.next().number, reader.each(ctx, live, func(id string, value []byte) error {
		if r.written[id] {
			return nil
		}
		return batch.Set(live.next().key(id), bytes.Clone(value))
	})
}

// edit replaces a record by what change makes of it; stored is nil if there is
// none yet, and an empty result deletes it. Each id may be edited once, and
// different ids concurrently.
func (r *revision) edit(ctx context.Context, id string, change func(stored []byte) ([]byte, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	write := func(stored []byte) error {
		value, err := change(stored)
		if err != nil || bytes.Equal(value, stored) {
			return err
		}
		r.mu.Lock()
		r.written[id] = true
		r.mu.Unlock()
		if len(value) == 0 {
			return nil
		}
		return r.batch.Set(r.live.next().key(id), bytes.Clone(value))
	}
	if r.empty {
		return write(nil)
	}
	if found, err := r.reader.get(r.live.key(id), write); found || err != nil {
		return err
	}
	return write(nil)
}
