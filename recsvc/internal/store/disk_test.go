package store

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/profiles"
)

// fillingDisk has room for a number of measurements, and then none.
type fillingDisk struct{ left atomic.Int64 }

const plenty = 1 << 40

func (d *fillingDisk) free(string) (uint64, error) {
	if d.left.Add(-1) < 0 {
		return 0, nil
	}
	return plenty, nil
}

func TestFullDiskRefusesWritesAndKeepsTheData(t *testing.T) {
	const users = 400
	dir, disk := t.TempDir(), &fillingDisk{}
	disk.left.Store(plenty)
	s, err := open(dir, opening{create: true}, disk.free)
	check(t, err)
	importRound(t, s, 1, users)
	before := backupOf(t, s)

	for _, room := range []int64{0, 1, 2} { // at the start, and on the way
		disk.left.Store(room)
		_, err = stageRound(t, s, 2, users).Commit(t.Context())
		isError(t, err, ErrFull)
		disk.left.Store(room)
		_, err = s.AddPlan(t.Context(), map[string][]byte{"part": planOfRound(2)}, nil)
		isError(t, err, ErrFull)
	}
	_, err = s.AddRatings(t.Context(), []profiles.Rating{{UserID: "new", TitleID: "1", Value: 3}})
	isError(t, err, ErrFull)
	isError(t, s.Compact(t.Context()), ErrFull)
	equal(t, "same data", bytes.Equal(backupOf(t, s), before), true)

	disk.left.Store(plenty)
	importRound(t, s, 3, users)
	check(t, s.Close())
	disk.left.Store(0)
	_, err = open(dir, opening{}, disk.free)
	isError(t, err, ErrFull)
	s, err = Open(dir)
	check(t, err)
	equal(t, "round", roundOf(t, readStore(t, s), users), 3)
	check(t, s.Close())

	dir = t.TempDir()
	disk.left.Store(3)
	isError(t, restore(t.Context(), dir, bytes.NewReader(before), disk.free), ErrFull)
	equal(t, "files left", len(readFiles(t, dir)), 0)
}

func TestWritesAreRefusedJustBelowTheReserve(t *testing.T) {
	var free atomic.Uint64
	free.Store(plenty)
	s, err := open(t.TempDir(), opening{create: true}, func(string) (uint64, error) { return free.Load(), nil })
	check(t, err)
	defer func() { check(t, s.Close()) }()
	space, err := s.Space()
	check(t, err)
	equal(t, "free", space.Free, plenty)

	rating := []profiles.Rating{{UserID: "new", TitleID: "1", Value: 3}}
	free.Store(space.Reserve - 1)
	_, err = s.AddRatings(t.Context(), rating)
	isError(t, err, ErrFull)
	free.Store(space.Reserve)
	_, err = s.AddRatings(t.Context(), rating)
	check(t, err)
}

// onDisk reports whether any of Badger's tables or memtable logs holds the text.
func onDisk(t *testing.T, s *Store, text string) bool {
	entries, err := os.ReadDir(s.dir)
	check(t, err)
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasSuffix(name, ".vlog") {
			content, _ := os.ReadFile(filepath.Join(s.dir, name)) // It may be gone by now.
			if bytes.Contains(content, []byte(text)) {
				return true
			}
		}
	}
	return false
}

func TestCompactionTakesDeletedDataOffTheDisk(t *testing.T) {
	const secret = "a record to forget"
	s := newStore(t)
	importRound(t, s, 1, 20)
	before := backupOf(t, s)
	check(t, s.write(t.Context(), putUser("leaving", secret, nil)))
	check(t, s.Compact(t.Context()))
	equal(t, "on disk while live", onDisk(t, s, secret), true)
	check(t, s.write(t.Context(), putUser("leaving", "", nil)))

	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.Maintain(ctx, time.Millisecond, func(err error) { t.Error(err) })
	}()
	for deadline := time.Now().Add(time.Minute); onDisk(t, s, secret) && time.Now().Before(deadline); {
		equal(t, "same data meanwhile", bytes.Equal(backupOf(t, s), before), true)
	}
	stop()
	<-stopped
	equal(t, "on disk once deleted", onDisk(t, s, secret), false)
	equal(t, "same data", bytes.Equal(backupOf(t, s), before), true)
}
