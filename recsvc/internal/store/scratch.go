package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// scratchFolder is where uploads wait. It is in the data folder, which one process
// holds at a time, so what it has at a start belongs to no running server.
const scratchFolder = "recsvc-scratch"

func (s *Store) scratchPath() string { return filepath.Join(filepath.Dir(s.dir), scratchFolder) }

// WithScratch gives work a new folder whose name begins with prefix, and removes
// it afterwards. It reports [ErrFull] if the work ran out of disk.
func (s *Store) WithScratch(prefix string, work func(dir string) error) (err error) {
	defer func() {
		if errors.Is(err, syscall.ENOSPC) {
			err = fmt.Errorf("%w: the data folder has no room for the upload", ErrFull)
		}
	}()
	if err := os.MkdirAll(s.scratchPath(), 0o700); err != nil {
		return err
	}
	dir, err := os.MkdirTemp(s.scratchPath(), prefix)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	return work(dir)
}

// ClearScratch removes what a killed process left. Call it before any [Store.WithScratch].
func (s *Store) ClearScratch() error { return os.RemoveAll(s.scratchPath()) }
