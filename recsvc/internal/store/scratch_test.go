package store

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"testing"
)

func TestScratchIsClearedOnlyInItsOwnFolder(t *testing.T) {
	var stores [2]*Store
	for i := range stores {
		s, err := Create(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		stores[i] = s
	}
	own, other := stores[0], stores[1]
	exists := func(dir string) bool {
		_, err := os.Stat(dir)
		return !errors.Is(err, fs.ErrNotExist)
	}
	var used string
	err := other.WithScratch("upload-", func(dir string) error {
		used = dir
		if err := own.ClearScratch(); err != nil || !exists(dir) {
			t.Errorf("another store's start removed the upload: %v", err)
		}
		return syscall.ENOSPC
	})
	if !errors.Is(err, ErrFull) || exists(used) {
		t.Errorf("got %v, and the folder exists: %t", err, exists(used))
	}
	err = own.WithScratch("upload-", func(dir string) error {
		if err := own.ClearScratch(); err != nil || exists(dir) {
			t.Errorf("an unfinished upload was not cleared: %v", err)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
