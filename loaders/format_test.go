package loaders

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// asJSON returns a func for a sink, which adds each record to lines.
func asJSON[T any](lines *[]string) func(T) error {
	return func(record T) error {
		text, err := json.Marshal(record)
		*lines = append(*lines, string(text))
		return err
	}
}

// loadWhole writes the files, loads them, and returns every field of every record.
func (f files) loadWhole(t *testing.T, opts Options) (records []string, err error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range f {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o755))
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o644))
	}
	sink := recorder(&records)
	sink.Title = asJSON[catalog.Title](&records)
	sink.Views = asJSON[catalog.Views](&records)
	sink.Score = asJSON[profiles.Score](&records)
	if len(f) == 1 {
		for name := range f {
			folder = filepath.Join(folder, name)
		}
	}
	_, err = Load(t.Context(), []string{folder}, sink, opts)
	return records, err
}

// readsLikeCSV checks that the files give the same records as a CSV file.
func (f files) readsLikeCSV(t *testing.T, csv string, opts Options) {
	t.Helper()
	want, err := files{"table.csv": csv}.loadWhole(t, opts)
	must(t, err)
	got, err := f.loadWhole(t, opts)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

// isRefused checks that the files are refused with an error that holds each of the parts.
func (f files) isRefused(t *testing.T, parts ...string) {
	t.Helper()
	_, err := f.loadWhole(t, Options{})
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}
