// Package evaluatetest loads datasets and compares figures, for the experiments' tests.
package evaluatetest

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Files are the texts of input files, by name.
type Files map[string]string

// Write puts the files into a new folder, and returns its path.
func (f Files) Write(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// Import imports files into a new store, which lasts as long as the test.
func Import(t *testing.T, paths ...string) *store.Store {
	t.Helper()
	s, err := store.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	staged := s.NewImport()
	if _, err := loaders.Load(t.Context(), paths, staged.Sink(), loaders.Options{}); err != nil {
		t.Fatal(err)
	}
	if _, err := staged.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

// Load imports files into a new store, and reads them back.
func Load(t *testing.T, paths ...string) *dataset.Dataset {
	t.Helper()
	reader := Import(t, paths...).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// WantNear fails the test unless a figure is within so much of what is wanted.
func WantNear(t *testing.T, name string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}
