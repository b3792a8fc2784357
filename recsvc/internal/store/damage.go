package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// ErrDamaged is what every [DamageError] wraps.
var ErrDamaged = errors.New("the store is damaged")

// DamageError says that a file of a data folder is missing, cut short or changed.
type DamageError struct {
	// File is the path within the data folder.
	File string `json:"file"`
	// Cause completes a sentence that begins with the file.
	Cause string `json:"cause"`
}

func (e DamageError) Error() string {
	return fmt.Sprintf("%v: %s %s; the folder is left as it is: put the file back, or use `recsvc restore` to make a new folder "+
		"from a backup, or start a cluster's node on an empty one", ErrDamaged, e.File, e.Cause)
}

func (e DamageError) Unwrap() error { return ErrDamaged }

// damaged returns a [DamageError] for one of Badger's files.
func damaged(name, format string, args ...any) error {
	return DamageError{File: badgerFolder + "/" + name, Cause: fmt.Sprintf(format, args...)}
}

// Damage returns what has been found wrong with the open store, or nil. Once
// there is damage, every new read, write, backup and compaction reports it.
func (s *Store) Damage() error {
	if damage := s.damage.Load(); damage != nil {
		return *damage
	}
	return nil
}

// Verify reads all of the store's files, as [Open] does, while reads and writes go on.
func (s *Store) Verify(ctx context.Context) error {
	if err := s.Damage(); err != nil {
		return err
	}
	if _, err := inspect(ctx, s.dir); !errors.Is(err, ErrDamaged) {
		return err
	}
	// A file that Badger changes during the pass looks damaged too. So writers now
	// wait, and a fault counts only if two passes in a row find the same one.
	s.writing.Lock()
	defer s.writing.Unlock()
	s.compacting.Lock()
	defer s.compacting.Unlock()
	const mostPasses = 100
	var previous DamageError
	for range mostPasses {
		_, err := inspect(ctx, s.dir)
		found, isDamage := errors.AsType[DamageError](err)
		if !isDamage {
			return err
		}
		if found == previous {
			s.noteDamage(found)
			return found
		}
		previous = found
	}
	return errors.New("the store's files changed too often to be checked; try again")
}

func (d *database) noteDamage(damage DamageError) {
	if d.damage.CompareAndSwap(nil, &damage) {
		d.log.Errorf("%v", damage)
	}
}

// value lends an item's value to read. Where Badger cannot read a value log, it
// logs the cause and gives an empty value, which would pass for a user with no ratings.
func (d *database) value(item *badger.Item, read func(value []byte) error) error {
	return item.Value(func(value []byte) error {
		if len(value) > 0 || item.ValueSize() == 0 {
			return read(value)
		}
		_, err := inspect(context.Background(), d.dir)
		damage, found := errors.AsType[DamageError](err)
		if !found {
			damage = DamageError{File: badgerFolder, Cause: "has a value log that cannot be read"}
		}
		d.noteDamage(damage)
		return damage
	})
}

// LogTo sends damage, and Badger's own errors and warnings, to log in place of [slog.Default].
func (s *Store) LogTo(log *slog.Logger) { s.log.to.Store(log) }

// badgerLog is a [badger.Logger] that drops Badger's accounts of its routine work.
type badgerLog struct{ to atomic.Pointer[slog.Logger] }

func (l *badgerLog) Errorf(format string, args ...any)   { l.write(slog.LevelError, format, args) }
func (l *badgerLog) Warningf(format string, args ...any) { l.write(slog.LevelWarn, format, args) }
func (*badgerLog) Infof(string, ...any)                  {}
func (*badgerLog) Debugf(string, ...any)                 {}

func (l *badgerLog) write(level slog.Level, format string, args []any) {
	log := l.to.Load()
	if log == nil {
		log = slog.Default()
	}
	line, _, _ := strings.Cut(strings.TrimSpace(fmt.Sprintf(format, args...)), "\n")
	log.Log(context.Background(), level, "trouble in the store", "error", line)
}
