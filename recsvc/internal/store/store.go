// Package store keeps titles, users, ratings and plans in an embedded Badger
// database.
//
// One small record, the head, names what is live. A writer puts its data under
// numbers that the head does not name yet and then replaces the head, so a
// [View] sees all of an import or a plan, or none of it, wherever the writer
// stops. A small write edits the live records instead, in one transaction.
// docs/storage.md describes the format.
package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// The errors that callers can act on. They arrive wrapped.
var (
	ErrLocked  = errors.New("in use by another recsvc process")
	ErrNoStore = errors.New("nothing has been imported")
	ErrNoPlan  = errors.New("no plan has been made")
)

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	db      *badger.DB
	lock    io.Closer
	writing sync.Mutex // held from reading the head to replacing it, or to editing what it names
	queue   writeQueue
}

// Open opens the store in dir. It reports [ErrNoStore] if there is none, and
// [ErrLocked] if it is open already.
func Open(dir string) (*Store, error) { return open(dir, false) }

// Create is like [Open], but makes a store if dir is missing or empty.
func Create(dir string) (*Store, error) { return open(dir, true) }

func open(dir string, create bool) (*Store, error) {
	if dir == "" {
		return nil, errors.New("the data folder's name is empty")
	}
	lock, err := claimFolder(dir, create)
	if err != nil {
		return nil, fmt.Errorf("data folder %s: %w", dir, err)
	}
	db, err := openBadger(filepath.Join(dir, badgerFolder))
	if err != nil {
		return nil, fmt.Errorf("data folder %s: %w", dir, firstLine{errors.Join(err, lock.Close())})
	}
	return &Store{db: db, lock: lock}, nil
}

// openBadger must be called with the data folder's lock held.
func openBadger(dir string) (*badger.DB, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	if err := syncFolder(filepath.Dir(dir)); err != nil {
		return nil, err
	}
	if err := removeEmptyFiles(dir); err != nil {
		return nil, err
	}
	settings := badger.DefaultOptions(dir)
	settings.TableSizeMultiplier = 1 // A compaction holds many tables at once, each in twice its size.
	return badger.Open(settings.
		WithLogger(nil).
		WithMetricsEnabled(false).
		WithSyncWrites(true).
		WithDetectConflicts(false). // Writers take turns.
		WithMemTableSize(16 << 20).
		WithNumMemtables(3).
		WithNumCompactors(2).
		WithNumLevelZeroTablesStall(40).
		WithBaseTableSize(4 << 20).
		WithBaseLevelSize(1 << 30).  // An import's tables are compacted once, not level by level.
		WithValueThreshold(1 << 20). // The most that Badger allows in the tree.
		WithValueLogFileSize(64 << 20).
		WithCompression(options.None). // Tables are read in place, so no cache is needed.
		WithBlockCacheSize(0))
}

// Close waits for a running write and releases the folder. Close every [View] first.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.db.IsClosed() {
		return nil
	}
	if err := errors.Join(s.db.Close(), s.lock.Close()); err != nil {
		return fmt.Errorf("closing the store: %w", firstLine{err})
	}
	return nil
}

// firstLine keeps an error of Badger's, which may carry a stack trace, to one line.
type firstLine struct{ error }

func (e firstLine) Error() string {
	line, _, _ := strings.Cut(e.error.Error(), "\n")
	return line
}

func (e firstLine) Unwrap() error { return e.error }
