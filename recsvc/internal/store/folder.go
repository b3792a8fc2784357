package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	formatVersion = 1
	formatPrefix  = "recsvc store "

	formatFile   = "FORMAT"
	formatDraft  = "FORMAT.tmp"
	badgerFolder = "badger"
)

// claimFolder locks dir and makes sure that it is a store of our format.
// A folder that it refuses is left as it was.
func claimFolder(dir string, create bool) (io.Closer, error) {
	switch info, err := os.Stat(dir); {
	case errors.Is(err, fs.ErrNotExist) && create:
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, err
		}
	case errors.Is(err, fs.ErrNotExist):
		return nil, ErrNoStore
	case err != nil:
		return nil, err
	case !info.IsDir():
		return nil, errors.New("is a file, not a folder")
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	err = checkFormat(dir)
	if create && errors.Is(err, ErrNoStore) {
		err = writeFormat(dir)
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// checkFormat reports ErrNoStore for a folder in which a store may be made.
func checkFormat(dir string) error {
	text, err := os.ReadFile(filepath.Join(dir, formatFile))
	if errors.Is(err, fs.ErrNotExist) {
		if err := checkEmpty(dir); err != nil {
			return err
		}
		return ErrNoStore
	} else if err != nil {
		return err
	}
	line, _, _ := strings.Cut(string(text), "\n")
	number, ours := strings.CutPrefix(strings.TrimSpace(line), formatPrefix)
	switch version, err := strconv.Atoi(number); {
	case !ours || err != nil || version < 1:
		return fmt.Errorf("its %s file is not that of a recsvc store", formatFile)
	case version > formatVersion:
		return fmt.Errorf("has format %d, and this recsvc reads up to format %d; use a newer recsvc", version, formatVersion)
	}
	return nil
}

// checkEmpty overlooks what a new volume, a mount or an operator's settings put in a folder.
func checkEmpty(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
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
	_, err = fmt.Fprintf(draft, "%s%d\n", formatPrefix, formatVersion)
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
