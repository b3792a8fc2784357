package ingest

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestPackRefusesRepeatsByTheMillion(t *testing.T) {
	s, err := store.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	path := filepath.Join(t.TempDir(), "ratings.csv")
	if err := os.WriteFile(path, []byte("userId,movieId,rating\n"+strings.Repeat("1,1,4\n", 5_000_000)), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = Pack(t.Context(), s, io.Discard, []string{path}, loaders.Options{})
	if _, isInput := errors.AsType[InputError](err); !isInput || !errors.Is(err, errRepetitive) {
		t.Errorf("got %v, want the files to be refused for their repeats", err)
	}
}
