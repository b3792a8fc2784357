package ingest_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestPackedImportIsTheDirectOne(t *testing.T) {
	dir, extra := t.TempDir(), filepath.Join(t.TempDir(), "users.csv")
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 300, Titles: 200, Ratings: 20_000, Sites: 3, Days: 20}, 1))
	check(t, os.WriteFile(extra, []byte("userId,max_resolution,recommendation_weight,tolerance\n7,720p,0,0\n"), 0o600))
	paths, direct, unpacked := []string{dir, extra}, newStore(t), newStore(t)
	want, err := ingest.Files(t.Context(), direct, paths, loaders.Options{})
	check(t, err)

	var packed bytes.Buffer
	got, err := ingest.Pack(t.Context(), unpacked, &packed, paths, loaders.Options{})
	check(t, err)
	for _, cut := range []int{0, 10, packed.Len() / 2, packed.Len() - 1} {
		if _, _, err := ingest.Unpack(t.Context(), unpacked, bytes.NewReader(packed.Bytes()[:cut])); err == nil {
			t.Fatalf("the first %d of %d bytes were imported", cut, packed.Len())
		}
	}
	got.Changes, got.UserIDs, err = ingest.Unpack(t.Context(), unpacked, &packed)
	slices.Sort(got.UserIDs)
	slices.Sort(want.UserIDs)
	check(t, err)
	if !reflect.DeepEqual(got, want) || want.Views.Added == 0 || want.Sites.Added == 0 {
		t.Errorf("got %+v, want %+v, with views and sites", got, want)
	}
	if !bytes.Equal(backup(t, unpacked), backup(t, direct)) {
		t.Error("the stores differ")
	}
}

func newStore(t *testing.T) *store.Store {
	s, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func backup(t *testing.T, s *store.Store) []byte {
	var b bytes.Buffer
	check(t, s.Backup(t.Context(), &b))
	return b.Bytes()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
