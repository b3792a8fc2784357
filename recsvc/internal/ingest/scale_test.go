package ingest_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/export"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	ratingsHeader = "userId,movieId,rating\n"
	marksOutOfTen = ratingsHeader + "ana,1,10\nana,2,8\nana,3,7\nben,1,9\nben,2,2\nben,3,6\n"
	fiveStars     = ratingsHeader + "ana,1,5\nana,2,3.5\n"
)

func importRatings(t *testing.T, s *store.Store, text string, scale loaders.RatingScale) *store.Store {
	t.Helper()
	_, err := ingest.Files(t.Context(), s, writeFile(t, "ratings.csv", text), loaders.Options{RatingScale: scale})
	check(t, err)
	return s
}

// requireFourToBe imports a file whose only rating is a 4, and checks how many stars that becomes.
func requireFourToBe(t *testing.T, s *store.Store, stars float32) {
	t.Helper()
	reader := importRatings(t, s, ratingsHeader+"late,1,4\n", "").NewReader()
	defer reader.Close()
	got, _, err := reader.Rating(store.RatingID{UserID: "late", TitleID: "1"})
	check(t, err)
	if got.Value != stars {
		t.Errorf("a later 4 is stored as %v stars, want %v", got.Value, stars)
	}
}

func TestTheScaleIsRemembered(t *testing.T) {
	outOfTen := func(t *testing.T) *store.Store { return importRatings(t, newStore(t), marksOutOfTen, "") }

	t.Run("by the store", func(t *testing.T) { requireFourToBe(t, outOfTen(t), 2) })
	t.Run("until another is named", func(t *testing.T) {
		requireFourToBe(t, importRatings(t, outOfTen(t), fiveStars, loaders.ScaleFive), 4)
	})
	t.Run("by a restored backup", func(t *testing.T) {
		dir := t.TempDir()
		check(t, store.Restore(t.Context(), dir, bytes.NewReader(backup(t, outOfTen(t)))))
		restored, err := store.Open(dir)
		check(t, err)
		defer func() { check(t, restored.Close()) }()
		requireFourToBe(t, restored, 2)
	})
	t.Run("by a snapshot", func(t *testing.T) {
		s := newStore(t)
		check(t, s.Replace(t.Context(), bytes.NewReader(backup(t, outOfTen(t)))))
		requireFourToBe(t, s, 2)
	})
	t.Run("by the log", func(t *testing.T) {
		var packed bytes.Buffer
		_, err := ingest.Pack(t.Context(), newStore(t), &packed, writeFile(t, "ratings.csv", marksOutOfTen), loaders.Options{})
		check(t, err)
		other := newStore(t)
		_, _, err = ingest.Unpack(t.Context(), other, &packed)
		check(t, err)
		requireFourToBe(t, other, 2)
	})
	t.Run("and not by a dry run", func(t *testing.T) {
		s := newStore(t)
		_, err := ingest.DryRun(t.Context(), s, writeFile(t, "ratings.csv", marksOutOfTen), loaders.Options{})
		check(t, err)
		requireFourToBe(t, s, 4)
	})
}

func TestAStoreThatWasToldNoScaleHasFiveStars(t *testing.T) {
	s := importRatings(t, newStore(t), fiveStars, "")
	if bytes.Contains(backup(t, s), []byte("rating_scale")) {
		t.Fatal("the store differs from one of the first release")
	}
	result, err := ingest.Files(t.Context(), s, writeFile(t, "ratings.csv", ratingsHeader+"cy,1,1\ncy,2,1\n"), loaders.Options{})
	check(t, err)
	if got := result.Files[0].RatingScale; got != loaders.ScaleFive {
		t.Errorf("two ratings of 1 are read on the scale %s", got)
	}
}

func TestAnExportIsReadAsStars(t *testing.T) {
	for scale, text := range map[loaders.RatingScale]string{
		loaders.ScaleTen:    marksOutOfTen,
		loaders.ScaleThumbs: ratingsHeader + "ana,1,0\nana,2,0\n",
		loaders.ScaleFive:   ratingsHeader + "ana,1,1\nana,2,1\n",
	} {
		t.Run(string(scale), func(t *testing.T) {
			original, dir := importRatings(t, newStore(t), text, scale), t.TempDir()
			want := recordsIn(t, original)
			reader := original.NewReader()
			defer reader.Close()
			_, err := export.Write(t.Context(), reader, func(name string) (io.Writer, error) {
				file, err := os.Create(filepath.Join(dir, name))
				t.Cleanup(func() { check(t, file.Close()) })
				return file, err
			})
			check(t, err)
			for _, s := range []*store.Store{original, newStore(t)} {
				result, err := ingest.Files(t.Context(), s, []string{dir}, loaders.Options{})
				check(t, err)
				requireRecords(t, s, want)
				if result.NewScale != "" {
					t.Errorf("the export changed the scale to %s", result.NewScale)
				}
			}
		})
	}
}
