package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/store/migrations"
)

// restoreDraft holds the database until the backup has proved whole. As a
// dot-file it does not stand in the way of the next attempt.
const restoreDraft = ".restoring"

var (
	errBackupCut     = errors.New("the backup is cut short or damaged")
	errBackupDamaged = errors.New("the backup is damaged")
)

// Restore makes a store in dir, which must be missing or empty, from what
// [Store.Backup] wrote. If it fails, it leaves nothing.
func Restore(ctx context.Context, dir string, backup io.Reader) error {
	return restore(ctx, dir, backup, freeSpace)
}

func restore(ctx context.Context, dir string, backup io.Reader, free gauge) error {
	if dir == "" {
		return errNoName
	}
	in, err := openBackup(backup)
	if err != nil {
		return err
	}
	made := missingFolders(dir)
	err = os.MkdirAll(dir, 0o700)
	if err == nil {
		err = restoreInto(ctx, dir, in, free)
	}
	if err != nil {
		for _, folder := range made {
			_ = os.Remove(folder) // It stays if someone else has put something there.
		}
		return fmt.Errorf("data folder %s: %w", dir, firstLine{err})
	}
	return nil
}

// missingFolders lists dir and its parents as far as they do not exist.
func missingFolders(dir string) (missing []string) {
	for dir = filepath.Clean(dir); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, dir)
	}
	return missing
}

func restoreInto(ctx context.Context, dir string, in *backupReader, free gauge) (err error) {
	lock, err := lockFolder(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if _, err := readFormat(dir); err == nil {
		return errors.New("holds a store already; restore into a new or empty folder")
	} else if !errors.Is(err, ErrNoStore) {
		return err
	}
	draft, final := filepath.Join(dir, restoreDraft), filepath.Join(dir, badgerFolder)
	if err := os.RemoveAll(draft); err != nil {
		return err
	}
	err = writeDatabase(draft, in.records(ctx), free)
	if err == nil {
		err = os.Rename(draft, final)
	}
	if err == nil {
		err = writeFormat(dir)
	}
	if err != nil {
		for _, name := range []string{formatFile, formatDraft, badgerFolder, restoreDraft} {
			err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
		}
	}
	return err
}

// writeDatabase makes a database of records in a new folder, and closes it.
func writeDatabase(dir string, records migrations.Records, free gauge) error {
	s, err := openBadger(dir, usualUnmerged, free)
	if err != nil {
		return err
	}
	return errors.Join(s.load(records), s.closeBadger())
}

func (s *Store) load(records migrations.Records) error {
	if err := s.checkSpace(writeMargin); err != nil {
		return err
	}
	batch := s.newBulkWrite()
	defer batch.Cancel()
	if err := records(batch.Set); err != nil {
		return err
	}
	return batch.Flush()
}

// A backupReader sums what it has handed out.
type backupReader struct {
	from   *bufio.Reader
	sum    hash.Hash
	format int
}

func openBackup(backup io.Reader) (*backupReader, error) {
	r := &backupReader{from: bufio.NewReaderSize(backup, 64<<10), sum: sha256.New()}
	return r, r.checkFormat()
}

// records returns those of the backup, in the newest format.
func (r *backupReader) records(ctx context.Context) migrations.Records {
	return formats.Upgrade(r.format, func(put migrations.Put) error { return r.each(ctx, put) })
}

// each hands every record to take, to keep. They are sound only if it returns no error.
func (r *backupReader) each(ctx context.Context, take migrations.Put) error {
	for ctx.Err() == nil {
		key, err := r.field(math.MaxInt16)
		if err != nil {
			return err
		}
		if len(key) == 0 {
			return r.checkEnd()
		}
		value, err := r.field(valueLogBytes)
		if err != nil {
			return err
		}
		if err := take(key, value); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *backupReader) checkFormat() error {
	line, err := r.from.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return err
	}
	r.sum.Write(line)
	number, ours := strings.CutPrefix(string(line), backupPrefix)
	switch r.format, err = strconv.Atoi(strings.TrimSuffix(number, "\n")); {
	case !ours || err != nil || r.format < 1:
		return errors.New("not a recsvc backup")
	case r.format > formats.Format():
		return fmt.Errorf("the backup has format %d, and this recsvc reads up to format %d; use a newer recsvc", r.format, formats.Format())
	}
	return nil
}

func (r *backupReader) field(limit uint64) ([]byte, error) {
	ahead, err := r.from.Peek(binary.MaxVarintLen64) // At least the checksum follows.
	if err != nil {
		return nil, cutShort(err)
	}
	size, n := binary.Uvarint(ahead)
	if n <= 0 || size > limit {
		return nil, errBackupDamaged
	}
	field := make([]byte, n+int(size))
	if _, err := io.ReadFull(r.from, field); err != nil {
		return nil, cutShort(err)
	}
	r.sum.Write(field)
	return field[n:], nil
}

func (r *backupReader) checkEnd() error {
	rest, err := io.ReadAll(io.LimitReader(r.from, sha256.Size+1))
	switch {
	case err != nil:
		return cutShort(err)
	case len(rest) < sha256.Size:
		return errBackupCut
	case !bytes.Equal(rest, r.sum.Sum(nil)):
		return errBackupDamaged
	}
	return nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errBackupCut
	}
	return err
}
