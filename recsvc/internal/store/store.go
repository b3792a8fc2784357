package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// The errors that callers can act on. They arrive wrapped.
var (
	ErrLocked  = errors.New("in use by another recsvc process")
	ErrNoStore = errors.New("nothing has been imported")
	ErrNoPlan  = errors.New("no plan has been made")
	ErrNoPart  = errors.New("no part")
	ErrFull    = errors.New("the disk is full")
)

var errNoName = errors.New("the data folder's name is empty")

// valueLogBytes is the size of a value log, and so the most that a record can take.
const valueLogBytes = 64 << 20

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	*database
	position Position // see [Store.At]
}

// A database is what all the handles on one store share.
type database struct {
	db       *badger.DB
	dir      string // Badger's
	free     gauge
	lock     io.Closer
	writing  sync.Mutex // held from reading the head to replacing it, or to editing what it names
	queue    writeQueue
	erasures erasureChain
	lastHead atomic.Pointer[decodedHead]

	log          *badgerLog
	damage       atomic.Pointer[DamageError]
	acknowledged *os.File // see [acknowledgedFile]; nil during a restore or an upgrade

	turns      atomic.Uint64 // counts the writers' turns
	compacting sync.Mutex    // never held while waiting for writing
}

// Open opens the store in dir, and upgrades one of an earlier format. It reports
// [ErrNoStore] if there is none, [ErrLocked] if it is open already, and a
// [DamageError], with every file left as it is, if one fails its check.
func Open(dir string) (*Store, error) { return open(dir, opening{}, freeSpace) }

// Create is like [Open], but makes a store if dir is missing or empty.
func Create(dir string) (*Store, error) { return open(dir, opening{create: true}, freeSpace) }

// CreateForImport is like [Create], for a process that ends after one import. Merging Badger's newest
// tables rewrites most of the others, however little they hold. So a small import leaves that to
// the next refresh or server, which does it beside its other work.
func CreateForImport(dir string) (*Store, error) {
	return open(dir, opening{create: true, putsOffMerging: true}, freeSpace)
}

// An opening says how a store is opened.
type opening struct{ create, putsOffMerging bool }

// Badger merges its newest tables into the others once there are so many.
const usualUnmerged, mostUnmerged = 5, 20

func open(dir string, how opening, free gauge) (*Store, error) {
	if dir == "" {
		return nil, errNoName
	}
	lock, isNew, err := claimFolder(dir, how.create, free)
	if err != nil {
		return nil, fmt.Errorf("data folder %s: %w", dir, err)
	}
	unmerged := usualUnmerged
	if how.putsOffMerging && !isNew {
		unmerged = mostUnmerged
	}
	s, err := openClaimed(dir, isNew, unmerged, free)
	if err != nil {
		return nil, fmt.Errorf("data folder %s: %w", dir, firstLine{errors.Join(err, lock.Close())})
	}
	s.lock = lock
	return s, nil
}

// openClaimed verifies and opens a store. A new one gets its FORMAT file last, so
// a folder with that file and no database has lost it.
func openClaimed(dir string, isNew bool, unmerged int, free gauge) (*Store, error) {
	databaseDir := filepath.Join(dir, badgerFolder)
	if !isNew {
		if _, err := inspect(context.Background(), databaseDir); err != nil {
			return nil, err
		}
	}
	s, err := openBadger(databaseDir, unmerged, free)
	if err != nil {
		return nil, err
	}
	s.acknowledged, err = os.Create(filepath.Join(databaseDir, acknowledgedFile))
	if err == nil && isNew {
		err = writeFormat(dir)
	}
	if err != nil {
		return nil, errors.Join(err, s.closeBadger())
	}
	return s, nil
}

// openBadger must be called with the data folder's lock held.
func openBadger(dir string, unmerged int, free gauge) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	if err := syncFolder(filepath.Dir(dir)); err != nil {
		return nil, err
	}
	if err := free.requireCopy(dir, ".mem", ".sst"); err != nil {
		return nil, err
	}
	if err := removeEmptyFiles(dir); err != nil {
		return nil, err
	}
	settings := badger.DefaultOptions(dir)
	settings.TableSizeMultiplier = 1 // A compaction holds many tables at once, each in twice its size.
	log := new(badgerLog)
	db, err := badger.Open(settings.
		WithLogger(log).
		WithVerifyValueChecksum(true).
		WithMetricsEnabled(false).
		WithSyncWrites(true).
		WithDetectConflicts(false). // Writers take turns.
		WithMemTableSize(memtableBytes).
		WithNumMemtables(3).
		WithNumCompactors(2).
		WithNumLevelZeroTables(unmerged).
		WithNumLevelZeroTablesStall(2 * mostUnmerged).
		WithBaseTableSize(4 << 20).
		WithBaseLevelSize(1 << 30).  // An import's tables are compacted once, not level by level.
		WithValueThreshold(1 << 20). // The most that Badger allows in the tree.
		WithValueLogFileSize(valueLogBytes).
		WithCompression(options.None). // Tables are read in place, so no cache is needed.
		WithBlockCacheSize(0))
	if err != nil {
		return nil, err
	}
	return &Store{database: &database{db: db, dir: dir, free: free, log: log}}, nil
}

// Close waits for a running write or compaction and releases the folder. Close every [Reader] first.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.compacting.Lock()
	defer s.compacting.Unlock()
	if s.lock == nil {
		return nil
	}
	lock := s.lock
	s.lock = nil
	if err := errors.Join(s.closeBadger(), lock.Close()); err != nil {
		return fmt.Errorf("closing the store: %w", firstLine{err})
	}
	return nil
}

// closeBadger leaves Badger open until the process ends if the disk has no room
// for the table that closing writes, or if the folder is damaged and must stay as
// it is. Every write is in Badger's log already.
func (s *Store) closeBadger() error {
	if s.isDamaged() || errors.Is(s.free.requireCopy(s.dir, ".mem"), ErrFull) {
		return nil
	}
	return errors.Join(s.forgetAcknowledged(), s.db.Close())
}

func (s *Store) isDamaged() bool { return s.damage.Load() != nil }

// beginTurn must precede a write, with the writing lock held.
func (s *Store) beginTurn() error {
	s.turns.Add(1)
	return s.checkSpace(writeMargin)
}

// firstLine keeps an error of Badger's, which may carry a stack trace, to one line.
type firstLine struct{ error }

func (e firstLine) Error() string {
	line, _, _ := strings.Cut(e.error.Error(), "\n")
	return line
}

func (e firstLine) Unwrap() error { return e.error }
