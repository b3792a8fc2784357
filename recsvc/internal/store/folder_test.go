package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeFiles(t *testing.T, dir string, files map[string]string) {
	for name, text := range files {
		path := filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		check(t, os.WriteFile(path, []byte(text), 0o600))
	}
}

func readFiles(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(text)
		return err
	}))
	return files
}

func TestRefusedFolderIsUntouched(t *testing.T) {
	for message, files := range map[string]map[string]string{
		"has format 3":                    {"FORMAT": "recsvc store 3\n", "badger/00001.mem": ""},
		"is not that of a recsvc store":   {"FORMAT": "1\n"},
		`other files, such as "notes.md"`: {"notes.md": "mine"},
	} {
		dir := t.TempDir()
		writeFiles(t, dir, files)
		for _, open := range []func(string) (*Store, error){Open, Create} {
			if _, err := open(dir); err == nil || !strings.Contains(err.Error(), message) || !strings.Contains(err.Error(), dir) {
				t.Errorf("got error %v, want one with the folder and %q", err, message)
			}
		}
		equal(t, "files", readFiles(t, dir), files)
	}
}

func TestOpenMakesNothing(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing")} {
		_, err := Open(path)
		isError(t, err, ErrNoStore)
	}
	entries, err := os.ReadDir(dir)
	check(t, err)
	equal(t, "entries", len(entries), 0)
}

func TestCreateAfterKilledCreation(t *testing.T) {
	for _, files := range []map[string]string{
		{"lost+found/1": "", "FORMAT.tmp": "recs"},
		{"FORMAT.tmp": ""},
		{"FORMAT.tmp": "", "badger/00001.mem": "", "badger/000001.vlog": "", "badger/000001.sst": "", "badger/DISCARD": ""},
	} {
		dir := t.TempDir()
		writeFiles(t, dir, files)
		s, err := Create(dir)
		check(t, err)
		importRound(t, s, 1, 1)
		check(t, s.Close())
	}
}

func TestCreateBesideSettings(t *testing.T) {
	dir := t.TempDir()
	files := map[string]string{".gitkeep": "", ".snapshot/1": "old", "recsvc.yaml": "capacity: 1TB\n"}
	writeFiles(t, dir, files)
	_, err := Open(dir)
	isError(t, err, ErrNoStore)
	s, err := Create(dir)
	check(t, err)
	importRound(t, s, 1, 1)
	check(t, s.Close())
	after := readFiles(t, dir)
	for name, text := range files {
		equal(t, name, after[name], text)
	}
}

func TestLock(t *testing.T) {
	dir := t.TempDir()
	s, err := Create(dir)
	check(t, err)
	importRound(t, s, 1, 2)

	const beingMade = "badger/00099.mem"
	writeFiles(t, dir, map[string]string{beingMade: ""})
	_, err = Open(dir)
	isError(t, err, ErrLocked)
	_, err = os.Stat(filepath.Join(dir, beingMade))
	check(t, err)

	check(t, s.Close())
	s, err = Open(dir)
	check(t, err)
	equal(t, "round", roundOf(t, readStore(t, s), 2), 1)
	check(t, s.Close())
}
