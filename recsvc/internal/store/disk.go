package store

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/recsvc/recsvc/catalog"
)

// Badger writes through mapped sparse files, where a full disk is no error but
// a SIGBUS. So nothing is begun without room for a copy of the tables, which a
// compaction may make at any time, and one of these margins.
const (
	writeMargin   = 128 << 20 // for what is still on its way to a table after a refusal
	compactMargin = 32 << 20  // less, so that a store that refuses writes can shrink
	openMargin    = 4 << 20
)

// A gauge tells how many bytes can still be written in a folder.
type gauge func(dir string) (uint64, error)

func freeSpace(dir string) (uint64, error) {
	var disk syscall.Statfs_t
	if err := syscall.Statfs(dir, &disk); err != nil {
		return 0, fmt.Errorf("measuring the free space: %w", err)
	}
	if disk.Blocks == 0 { // The file system does not tell.
		return math.MaxUint64, nil
	}
	return disk.Bavail * uint64(disk.Bsize), nil
}

func (g gauge) require(dir string, bytes int64) error {
	free, err := g(dir)
	if err == nil && free < uint64(bytes) {
		return fmt.Errorf("%w: %s is free, and the store needs %s in reserve", ErrFull, catalog.FormatSize(int64(free)), catalog.FormatSize(bytes))
	}
	return err
}

// requireCopy asks for room to write Badger's files of some kinds again.
func (g gauge) requireCopy(dir string, extensions ...string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	bytes := int64(openMargin)
	for _, entry := range entries {
		var file syscall.Stat_t
		if slices.Contains(extensions, filepath.Ext(entry.Name())) && syscall.Stat(filepath.Join(dir, entry.Name()), &file) == nil {
			bytes += file.Blocks * 512 // A sparse file takes less than its size.
		}
	}
	return g.require(dir, bytes)
}

// checkSpace reports [ErrFull] unless a copy of the tables and margin would fit.
func (s *Store) checkSpace(margin int64) error {
	tables, err := s.tableBytes()
	if err != nil {
		return err
	}
	return s.free.require(s.dir, tables+margin)
}

func (s *Store) tableBytes() (bytes int64, err error) {
	if s.db.IsClosed() {
		return 0, errors.New("the store is closed")
	}
	for _, level := range s.db.Levels() {
		bytes += level.Size
	}
	return bytes, nil
}

// Space is the room on a store's disk, in bytes. Writes are refused while less than Reserve is free.
type Space struct{ Free, Reserve uint64 }

// Space measures the room that is left.
func (s *Store) Space() (Space, error) {
	tables, err := s.tableBytes()
	if err != nil {
		return Space{}, err
	}
	free, err := s.free(s.dir)
	return Space{Free: free, Reserve: uint64(tables + writeMargin)}, err
}
