package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dgraph-io/badger/v4"
)

const (
	formatPrefix = "recsvc store "

	formatFile   = "FORMAT"
	formatDraft  = "FORMAT.tmp"
	badgerFolder = "badger"
)

// claimFolder locks dir and makes sure that it is a store, which it upgrades to the newest format.
// A folder that it refuses is left as it was. isNew says that the database is yet to be made.
func claimFolder(dir string, create bool, free gauge) (lock io.Closer, isNew bool, err error) {
	switch info, err := os.Stat(dir); {
	case errors.Is(err, fs.ErrNotExist) && create:
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, false, err
		}
	case errors.Is(err, fs.ErrNotExist):
		return nil, false, ErrNoStore
	case err != nil:
		return nil, false, err
	case !info.IsDir():
		return nil, false, errors.New("is a file, not a folder")
	}
	lock, err = lockFolder(dir)
	if err != nil {
		return nil, false, err
	}
	format, err := readFormat(dir)
	if err == nil {
		err = upgrade{dir, format, free}.run()
	} else if create && errors.Is(err, ErrNoStore) {
		isNew = true
		err = beginStore(dir)
	}
	if err != nil {
		return nil, false, errors.Join(err, lock.Close())
	}
	return lock, isNew, nil
}

// beginStore marks a folder as one in which a store is being made, with an empty draft of its FORMAT file.
func beginStore(dir string) error {
	if err := os.WriteFile(filepath.Join(dir, formatDraft), nil, 0o666); err != nil {
		return err
	}
	return syncFolder(dir)
}

// readFormat reports ErrNoStore for a folder in which a store may be made.
func readFormat(dir string) (int, error) {
	text, err := os.ReadFile(filepath.Join(dir, formatFile))
	if errors.Is(err, fs.ErrNotExist) {
		if err := checkEmpty(dir); err != nil {
			return 0, err
		}
		return 0, ErrNoStore
	} else if err != nil {
		return 0, err
	}
	line, _, _ := strings.Cut(string(text), "\n")
	number, ours := strings.CutPrefix(strings.TrimSpace(line), formatPrefix)
	format, err := strconv.Atoi(number)
	switch {
	case !ours || err != nil || format < 1:
		return 0, fmt.Errorf("its %s file is not that of a recsvc store", formatFile)
	case format > formats.Format():
		return 0, fmt.Errorf("has format %d, and this recsvc reads up to format %d; use a newer recsvc", format, formats.Format())
	}
	return format, nil
}

// checkEmpty overlooks what a new volume, a mount or an operator's settings put in a folder.
func checkEmpty(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	isBegun := slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() == formatDraft })
	if _, err := os.Stat(filepath.Join(dir, badgerFolder, badger.ManifestFilename)); err == nil && !isBegun {
		return DamageError{File: formatFile, Cause: "is missing"}
	}
	for _, entry := range entries {
		if isBegun && entry.Name() == badgerFolder {
			continue
		}
		if name := entry.Name(); !strings.HasPrefix(name, ".") && name != "lost+found" && name != "recsvc.yaml" && name != formatDraft {
			return fmt.Errorf("holds other files, such as %q, and no store; choose a new or empty folder", name)
		}
	}
	return nil
}

func writeFormat(dir string) error {
	draft, err := os.Create(filepath.Join(dir, formatDraft))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(draft, "%s%d\n", formatPrefix, formats.Format())
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return firstLine{err}
	}
	if err := os.Rename(draft.Name(), filepath.Join(dir, formatFile)); err != nil {
		return err
	}
	return syncFolder(dir)
}

// removeEmptyFiles clears what Badger leaves when it is killed while making or
// deleting a file. Such a file holds nothing, but Badger will not open beside it.
func removeEmptyFiles(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if ext := filepath.Ext(entry.Name()); ext != ".mem" && ext != ".vlog" && ext != ".sst" {
			continue
		}
		info, err := entry.Info()
		if err == nil && info.Size() == 0 {
			err = os.Remove(filepath.Join(dir, entry.Name()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
