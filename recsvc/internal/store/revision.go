package store

import (
	"bytes"
	"context"
	"sync"
)

// A recordSet is records by id. It only lends them.
type recordSet interface {
	isEmpty() bool
	// get calls read with a record, if there is one.
	get(id string, read func(record []byte) error) (found bool, err error)
	// each calls read with the records in order.
	each(ctx context.Context, read func(id string, record []byte) error) error
}

// lend calls read with a record, or with nil if there is none.
func lend(records recordSet, id string, read func(record []byte) error) error {
	if found, err := records.get(id, read); found || err != nil {
		return err
	}
	return read(nil)
}

// generationRecords is the [recordSet] of one generation.
type generationRecords struct {
	reader     *Reader
	generation generation
}

func (s generationRecords) isEmpty() bool { return s.reader.isEmpty(s.generation) }

func (s generationRecords) get(id string, read func([]byte) error) (bool, error) {
	return s.reader.get(s.generation.key(id), read)
}

func (s generationRecords) each(ctx context.Context, read func(string, []byte) error) error {
	return s.reader.each(ctx, s.generation, read)
}

// A revision writes a generation that will take the place of live records.
type revision struct {
	reader *Reader
	batch  *bulkWrite
	live   recordSet
	target generation
	empty  bool // live has no records, which spares looking each one up.

	mu      sync.Mutex
	changed bool
	// written has the ids that must not be copied from live.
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
	r := &revision{reader: reader, batch: batch, live: generationRecords{reader, live}, target: live.next()}
	if changed, err := r.write(ctx, merge); !changed {
		return live.number, err
	}
	return live.next().number, nil
}

// write lets merge edit records and, if it changes any, copies the others.
func (r *revision) write(ctx context.Context, merge func(context.Context, *revision) error) (changed bool, err error) {
	r.empty, r.written = r.live.isEmpty(), map[string]bool{}
	if err := merge(ctx, r); err != nil || !r.changed || r.empty {
		return r.changed && err == nil, err
	}
	err = r.live.each(ctx, func(id string, value []byte) error {
		if r.written[id] {
			return nil
		}
		return r.batch.Set(r.target.key(id), bytes.Clone(value))
	})
	return err == nil, err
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
		if r.changed = true; !r.empty {
			r.written[id] = true
		}
		r.mu.Unlock()
		if len(value) == 0 {
			return nil
		}
		return r.batch.Set(r.target.key(id), bytes.Clone(value))
	}
	if r.empty {
		return write(nil)
	}
	return lend(r.live, id, write)
}
