package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/dgraph-io/badger/v4"
)

// Maintain verifies and compacts the store at an interval until ctx ends, and
// reports what fails. While nothing is written, it only verifies.
func (s *Store) Maintain(ctx context.Context, every time.Duration, report func(error)) {
	// The second round takes what an open reader kept from the first.
	const roundsAfterWrite = 2
	owed, seen := roundsAfterWrite, s.turns.Load()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(every):
		}
		if turns := s.turns.Load(); turns != seen {
			owed, seen = roundsAfterWrite, turns
		}
		work := s.Compact
		if owed == 0 {
			work = s.Verify
		}
		if err := work(ctx); err == nil {
			owed = max(owed-1, 0)
		} else if ctx.Err() == nil {
			report(err)
		}
	}
}

// Compact rewrites the store's tables without the replaced and deleted data
// that no open [Reader] shows. Reads and writes go on meanwhile.
// It verifies the store first, since a rewrite would give damage a new checksum.
func (s *Store) Compact(ctx context.Context) error {
	if err := s.Verify(ctx); err != nil {
		return err
	}
	s.writing.Lock()
	err := s.checkSpace(compactMargin)
	if err == nil {
		_ = s.settlePlays(ctx) // It may lack room, which the compaction is there to make.
		err = s.sweep(ctx)
	}
	s.writing.Unlock()
	if err == nil {
		err = s.compact(ctx)
	}
	if err != nil {
		return fmt.Errorf("compacting the store: %w", firstLine{err})
	}
	return nil
}

// reclaim gives back what a write took before it found the disk full, if there
// is room to. The caller has the writer's turn.
func (s *Store) reclaim(ctx context.Context) {
	if s.checkSpace(compactMargin) == nil && s.sweep(ctx) == nil {
		_ = s.compact(ctx) // The write's own error is the one to report.
	}
}

func (s *Store) compact(ctx context.Context) error {
	s.compacting.Lock()
	defer s.compacting.Unlock()
	// Badger leaves a few tables alone while no lower level has any, so a young store takes several rounds.
	for merged := false; !merged; {
		if err := s.checkSpace(compactMargin); err != nil {
			return err
		}
		if err := s.flushMemtable(ctx); err != nil {
			return err
		}
		if err := s.db.Flatten(1); err != nil {
			return err
		}
		for _, level := range s.db.Levels()[1:] {
			merged = merged || level.NumTables > 0
		}
		merged = merged || s.db.Levels()[0].NumTables == 0
	}
	for ctx.Err() == nil {
		if err := s.db.RunValueLogGC(0.5); errors.Is(err, badger.ErrNoRewrite) {
			break
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// flushMemtable moves the latest writes into a table, by filling the memtable
// with expired records: Badger's own ways to flush it would stop the readers.
// Their keys lie at both ends, so merging that table rewrites all the others.
func (s *Store) flushMemtable(ctx context.Context) error {
	logs, err := s.memtableLogs()
	if err != nil || len(logs) == 0 {
		return err
	}
	current, filler := logs[len(logs)-1], make([]byte, chunkBytes)
	newest := s.newestTable()
	// An iterator keeps a memtable's log after its table is written, so either sign will do.
	for slices.Contains(logs, current) && ctx.Err() == nil {
		if logs[len(logs)-1] == current {
			newest = s.newestTable()
			if err := s.writeFiller(filler); err != nil {
				return err
			}
		} else if s.newestTable() > newest {
			break
		} else {
			time.Sleep(5 * time.Millisecond)
		}
		if logs, err = s.memtableLogs(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *Store) newestTable() (id uint64) {
	for _, table := range s.db.Tables() {
		id = max(id, table.ID)
	}
	return id
}

func (s *Store) writeFiller(filler []byte) error {
	if err := s.free.require(s.dir, compactMargin/2+openMargin); err != nil {
		return err
	}
	return s.db.Update(func(txn *badger.Txn) error {
		return errors.Join(
			txn.SetEntry(&badger.Entry{Key: []byte{0x00}, Value: filler, ExpiresAt: 1}),
			txn.SetEntry(&badger.Entry{Key: []byte{0xff}, Value: filler, ExpiresAt: 1}))
	})
}

// memtableLogs names the file of each memtable, oldest first.
func (s *Store) memtableLogs() ([]string, error) { return fs.Glob(os.DirFS(s.dir), "*.mem") }
