package store

import (
	"bytes"
	"context"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// Plays are too many to copy for each import. So a large write puts only the records that it
// changes in the next generation, the overlay, and the head then names both that and the base.
// A record in the overlay hides the base's. The store then moves the overlay's records into the
// base, which no reader can notice, and names the base alone again. If a kill interrupts
// that, the overlay stays in use, and takes the live writes, until the next large write.

// droppedRecord in the overlay says that the base's record is deleted. Every real record is longer.
const droppedRecord = "\x00"

// plays returns the base, and the generation on top: the overlay, or else the base again.
func (h head) plays() (base, top generation) {
	return generation{playSpace, h.Plays}, generation{playSpace, h.PlaysOverlay}
}

// overlayPlays lets change write plays in bulk, and makes next name the result. There must be no
// overlay yet. change may call newWriter for each of several goroutines.
func overlayPlays(reader *Reader, batch *bulkWrite, next *head, change func(newWriter func() *playWriter) error) error {
	base, _ := reader.head.plays()
	source := playSource{reader: reader, isEmpty: reader.isEmpty(base)}
	var written atomic.Bool
	put := func(key, value []byte) error {
		written.Store(true)
		return batch.Set(key, value)
	}
	err := change(func() *playWriter { return &playWriter{source: source, target: base.next(), put: put} })
	if err != nil || !written.Load() {
		return err
	}
	next.PlaysOverlay = base.next().number
	if source.isEmpty { // The first plays hide nothing, so they can be the base at once.
		next.Plays = next.PlaysOverlay
	}
	return nil
}

// settlePlays moves the overlay, if there is one, into the base. The caller has
// the writer's turn, and must sweep afterwards.
func (s *Store) settlePlays(ctx context.Context) error {
	reader := s.NewReader()
	defer reader.Close()
	base, overlay := reader.head.plays()
	if reader.err != nil || overlay == base {
		return reader.err
	}
	batch := s.newBulkWrite()
	defer batch.Cancel()
	records := reader.txn.NewIterator(badger.IteratorOptions{Prefix: overlay.prefix()})
	defer records.Close()
	for records.Rewind(); records.Valid(); records.Next() {
		if err := ctx.Err(); err != nil {
			return err
		}
		key := append(base.prefix(), records.Item().Key()[prefixBytes:]...)
		err := s.value(records.Item(), func(record []byte) error {
			if string(record) == droppedRecord {
				return batch.Delete(key)
			}
			return batch.Set(key, bytes.Clone(record))
		})
		if err != nil {
			return err
		}
	}
	if err := batch.Flush(); err != nil {
		return err
	}
	next := reader.head
	next.PlaysOverlay = next.Plays
	return s.writeHead(next, nil)
}

// isDropped reports whether a user's record in g is one of plays that the overlay deletes.
func (r *Reader) isDropped(g generation, userID string) bool {
	base, overlay := r.head.plays()
	if g.space != playSpace || overlay == base {
		return false
	}
	index, err := playSource{reader: r}.index(userID)
	return err == nil && index.isEmpty() // An error comes again when the plays are read.
}
