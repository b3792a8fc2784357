package store

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dgraph-io/badger/v4"
)

func backupOf(t *testing.T, s *Store) []byte {
	var backup bytes.Buffer
	check(t, s.Backup(t.Context(), &backup))
	return backup.Bytes()
}

func restored(t *testing.T, backup []byte) *Store {
	dir := t.TempDir()
	check(t, Restore(t.Context(), dir, bytes.NewReader(backup)))
	s, err := Open(dir)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

// hookedBuffer calls a function before its first write.
type hookedBuffer struct {
	bytes.Buffer
	first func()
}

func (b *hookedBuffer) Write(p []byte) (int, error) {
	if b.Len() == 0 {
		b.first()
	}
	return b.Buffer.Write(p)
}

func TestBackupHoldsTheLiveDataOfOneMoment(t *testing.T) {
	const users = 50
	s := newStore(t)
	importRound(t, s, 1, users)
	id, err := s.AddPlan(t.Context(), map[string][]byte{"part": planOfRound(1)}, nil)
	check(t, err)
	check(t, s.db.Update(func(txn *badger.Txn) error { return txn.Set(generation{userSpace, 9}.key("left behind"), []byte("{}")) }))

	backup := &hookedBuffer{first: func() {
		importRound(t, s, 2, users)
		check(t, s.Compact(t.Context()))
	}}
	check(t, s.Backup(t.Context(), backup))
	twin := restored(t, backup.Bytes())
	equal(t, "round", roundOf(t, readStore(t, twin), users), 1)
	equal(t, "stray keys", strayKeys(twin), 0)
	equal(t, "same backup again", bytes.Equal(backupOf(t, twin), backup.Bytes()), true)
	reader := twin.NewReader()
	defer reader.Close()
	part, err := reader.PlanPart(id, "part")
	check(t, err)
	equal(t, "same plan", bytes.Equal(part, planOfRound(1)), true)
}

func TestBadBackupLeavesNothing(t *testing.T) {
	s := newStore(t)
	importRound(t, s, 1, 2)
	whole := backupOf(t, s)
	refused := func(backup []byte, message string) {
		t.Helper()
		parent := t.TempDir()
		err := Restore(t.Context(), filepath.Join(parent, "new", "data"), bytes.NewReader(backup))
		if err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got error %v, want one with %q", err, message)
		}
		entries, err := os.ReadDir(parent)
		check(t, err)
		equal(t, "entries left", len(entries), 0)
	}
	refused(nil, "not a recsvc backup")
	refused([]byte("userId,movieId,rating\n"), "not a recsvc backup")
	refused(bytes.Replace(whole, []byte("backup 2"), []byte("backup 3"), 1), "use a newer recsvc")
	refused(append(slices.Clone(whole), 0), "damaged")
	for _, at := range []int{16, 18, len(whole) / 2, len(whole) - 33, len(whole) - 1} {
		refused(whole[:at], "cut short")
		flipped := slices.Clone(whole)
		flipped[at] ^= 0x81
		refused(flipped, "damaged")
	}
}

func TestRestoreReplacesNothing(t *testing.T) {
	backup := backupOf(t, newStore(t))
	for message, files := range map[string]map[string]string{
		"holds a store already": {"FORMAT": "recsvc store 1\n", "badger/MANIFEST": "mine"},
		"holds other files":     {"badger/notes.md": "mine"},
	} {
		dir := t.TempDir()
		writeFiles(t, dir, files)
		if err := Restore(t.Context(), dir, bytes.NewReader(backup)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got error %v, want one with %q", err, message)
		}
		equal(t, "files", readFiles(t, dir), files)
	}
}
