package store

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/dgraph-io/badger/v4"
)

// backupPrefix begins a backup's first line, and the format's version ends it.
const backupPrefix = "recsvc backup "

// Backup writes the store as it is at one moment, for [Restore]. Reads and
// writes go on meanwhile. Replaced and deleted data is left out. It first verifies
// the store, and writes nothing of one that is damaged.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	reader := s.NewReader()
	defer reader.Close()
	return reader.Backup(ctx, w)
}

// Backup writes what the reader holds, but for its position: a store that is restored is in no cluster.
func (r *Reader) Backup(ctx context.Context, w io.Writer) error {
	if err := r.backup(ctx, w); err != nil {
		return fmt.Errorf("backing up: %w", firstLine{err})
	}
	return nil
}

func (r *Reader) backup(ctx context.Context, w io.Writer) error {
	if r.err != nil {
		return r.err
	}
	if err := r.store.Verify(ctx); err != nil {
		return err
	}
	sum := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 64<<10)
	if _, err := fmt.Fprintf(out, "%s%d\n", backupPrefix, formats.Format()); err != nil {
		return err
	}
	records := r.txn.NewIterator(badger.IteratorOptions{})
	defer records.Close()
	for records.Rewind(); records.Valid(); records.Next() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if item := records.Item(); r.head.reaches(item.Key()) {
			if err := writeField(out, item.Key()); err != nil {
				return err
			}
			if err := r.store.value(item, func(value []byte) error { return writeField(out, value) }); err != nil {
				return err
			}
		}
	}
	if err := writeField(out, nil); err != nil { // No key is empty.
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := w.Write(sum.Sum(nil))
	return err
}

// reaches reports whether key is part of the data, and not the position or what a writer left behind.
func (h head) reaches(key []byte) bool {
	if space(key[0]).hasGenerations() {
		return h.keeps(generationOf(key))
	}
	return space(key[0]) != positionSpace
}

func writeField(w *bufio.Writer, field []byte) error {
	if _, err := w.Write(binary.AppendUvarint(w.AvailableBuffer(), uint64(len(field)))); err != nil {
		return err
	}
	_, err := w.Write(field)
	return err
}
