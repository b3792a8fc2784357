package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/recsvc/internal/store/migrations"
)

// formats is a variable so that tests can add made-up migrations.
var formats = migrations.All

// upgradePrefix and a format's number name the database that an upgrade writes. It is no
// dot-file, so that no new store is made beside one, which it would later replace.
const upgradePrefix = "badger-format-"

// An upgrade takes a data folder, whose lock is held, to the newest format.
//
// It writes a new database beside the old one, and the change of the FORMAT file decides
// between them. After a kill before that change, the old database is whole and the upgrade
// begins again. After a kill that follows it, the next start only finishes the move.
type upgrade struct {
	dir  string
	from int // the format that the FORMAT file gave
	free gauge
}

func (u upgrade) run() error {
	for _, step := range u.steps() {
		if err := step(); err != nil {
			return fmt.Errorf("upgrading from format %d to %d: %w", u.from, formats.Format(), firstLine{err})
		}
	}
	return nil
}

func (u upgrade) steps() []func() error {
	finishEarlier := func() error { return u.install(u.from) }
	if u.from == formats.Format() {
		return []func() error{finishEarlier}
	}
	return []func() error{
		finishEarlier,
		u.removeDrafts,
		u.writeDraft,
		func() error { return writeFormat(u.dir) },
		func() error { return u.install(formats.Format()) },
	}
}

func (u upgrade) draft(format int) string {
	return filepath.Join(u.dir, upgradePrefix+strconv.Itoa(format))
}

// removeDrafts clears what a killed upgrade left, perhaps on its way to an earlier format.
func (u upgrade) removeDrafts() (err error) {
	for format := u.from + 1; format <= formats.Format(); format++ {
		err = errors.Join(err, os.RemoveAll(u.draft(format)))
	}
	return err
}

// writeDraft leaves no draft if it fails.
func (u upgrade) writeDraft() error {
	oldDir := filepath.Join(u.dir, badgerFolder)
	if _, err := inspect(context.Background(), oldDir); err != nil {
		return err
	}
	old, err := openBadger(oldDir, usualUnmerged, u.free)
	if err != nil {
		return err
	}
	err = writeDatabase(u.draft(formats.Format()), formats.Upgrade(u.from, old.everyRecord), u.free)
	if err = errors.Join(err, old.closeBadger()); err != nil {
		return errors.Join(err, u.removeDrafts())
	}
	return nil
}

// install puts the draft of a format in the database's place, if there is one.
// The FORMAT file must give that format already.
func (u upgrade) install(format int) error {
	if _, err := os.Stat(u.draft(format)); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	// A killed upgrade may have changed FORMAT without syncing it.
	if err := syncFolder(u.dir); err != nil {
		return err
	}
	final := filepath.Join(u.dir, badgerFolder)
	if err := os.RemoveAll(final); err != nil {
		return err
	}
	if err := os.Rename(u.draft(format), final); err != nil {
		return err
	}
	return syncFolder(u.dir)
}

// everyRecord reads no head, so it serves any format. A cluster's position is among the records.
func (s *Store) everyRecord(put migrations.Put) error {
	return s.db.View(func(txn *badger.Txn) error {
		records := txn.NewIterator(badger.IteratorOptions{})
		defer records.Close()
		for records.Rewind(); records.Valid(); records.Next() {
			value, err := records.Item().ValueCopy(nil)
			if err != nil {
				return err
			}
			if err := put(records.Item().KeyCopy(nil), value); err != nil {
				return err
			}
		}
		return nil
	})
}
