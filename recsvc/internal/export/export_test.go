package export

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var awkward = []string{
	"=1+1", "+1", "-1", "-", "-x", "@a", "'=a", "''-5", "'Til", `="007"`, `"`, `a"b`, "a,b", "a;b", "a|b", "007", "7", "1.0", "1,0",
	"1.000", "1.2E+11", "1E+5", "12e5", `["a"]`, "['a']", "[]", "NULL", "NA", `\.`, "movieId", "é", "\ufeffa", "a\u200b",
	"", " a ", "a\nb", "a\r\nb", "\ta", "a\x00", "a\x1a",
}

// pieces joins up to three awkward texts and characters.
var pieces = rapid.Custom(func(t *rapid.T) string {
	piece := rapid.OneOf(rapid.SampledFrom(awkward), rapid.StringN(1, 1, -1))
	return strings.Join(rapid.SliceOfN(piece, 1, 3).Draw(t, "pieces"), "")
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newStore(t *testing.T) *store.Store {
	s, err := store.Create(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// awkwardStore has every text in every place where it is valid.
func awkwardStore(t *testing.T) *store.Store {
	texts := append([]string{}, awkward...)
	for seed := range 2000 {
		texts = append(texts, pieces.Example(seed))
	}
	times := []int64{45322, 0, 1, 20240131, 1700000000}
	s := newStore(t)
	im := s.NewImport()
	for i, text := range texts {
		id, list := text, []string{text, texts[i/2]}[:1+i%2]
		if catalog.CheckID(id) != nil {
			id = "id" + strconv.Itoa(i)
		}
		title := catalog.Title{ID: id, Name: text, Genres: catalog.CleanGenres(list), Tenant: id, Withdrawn: i%2 == 0}
		user := profiles.User{ID: id, Sites: []string{id}}
		title.Series, title.Season, title.Episode = id, i%2, i%7
		if i%4 != 0 {
			title.Duration, title.MinAge, title.Countries = 1000*i, i%19, []string{"NA", "PT"}[:i%3]
			user.AgeLimit, user.Country = new(i%19), []string{"NA", "PT"}[i%2]
		}
		if i%3 == 0 {
			title.AvailableFrom, title.AvailableUntil = time.Unix(-5, 1).UTC(), time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
			user.MaxResolution, user.Weight, user.Tolerance = 800, new(1/float64(i+1)), new(0.0)
			user.Position = &catalog.Position{X: -1.234 * float64(i+1), Y: 1.234}
		}
		if i%5 != 4 { // The others stay unknown.
			must(t, im.Title(title))
		}
		must(t, im.Rendition(id, catalog.Rendition{Resolution: 720, Size: int64(i + 1), URLs: list}))
		must(t, im.User(user))
		must(t, im.Rating(profiles.Rating{UserID: id, TitleID: id, Value: 5 / float32(i+1), Time: times[i%len(times)]}))
	}
	_, err := im.Commit(t.Context())
	must(t, err)
	return s
}

func zipOf(t *testing.T, s *store.Store) []byte {
	reader := s.NewReader()
	defer reader.Close()
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_, err := Write(t.Context(), reader, w.Create)
	must(t, err)
	must(t, w.Close())
	return archive.Bytes()
}

// dump returns a store's records as JSON, one a line.
func dump(t *testing.T, s *store.Store) []string {
	reader := s.NewReader()
	defer reader.Close()
	var text strings.Builder
	out := json.NewEncoder(&text)
	must(t, reader.Scan(t.Context(), loaders.Sink{
		Title: func(title catalog.Title) error { return out.Encode(title) },
		Rendition: func(id string, r catalog.Rendition) error {
			return out.Encode(map[string]catalog.Rendition{id: r})
		},
		User:   func(u profiles.User) error { return out.Encode(u) },
		Rating: func(r profiles.Rating) error { return out.Encode(r) },
	}))
	return strings.Split(text.String(), "\n")
}

func TestImportReadsBackTheSameData(t *testing.T) {
	first, second := awkwardStore(t), newStore(t)
	path := filepath.Join(t.TempDir(), "export.zip")
	must(t, os.WriteFile(path, zipOf(t, first), 0o644))
	result, err := ingest.Files(t.Context(), second, []string{path}, loaders.Options{})
	must(t, err)
	if result.RatingsOfUnknownTitles == 0 || result.RenditionsOfUnknownTitles == 0 {
		t.Errorf("the records of unknown titles are lost: %+v", result.Changes)
	}
	got, want := dump(t, second), dump(t, first)
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("got  %s\nwant %s", got[i], want[i])
		}
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	data := zipOf(t, awkwardStore(t))
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	must(t, err)
	for _, file := range archive.File {
		r, err := file.Open()
		must(t, err)
		rows, err := csv.NewReader(r).ReadAll()
		must(t, err)
		for _, row := range rows {
			for _, cell := range row {
				if _, notNumber := strconv.ParseFloat(cell, 64); notNumber != nil && strings.IndexAny(cell, "=+-@\t\r") == 0 {
					t.Errorf("%s has the cell %q", file.Name, cell)
				}
			}
		}
	}
}

func TestFailedWriteNamesItsFile(t *testing.T) {
	reader := newStore(t).NewReader()
	defer reader.Close()
	r, w := io.Pipe()
	must(t, r.Close())
	_, err := Write(t.Context(), reader, func(string) (io.Writer, error) { return w, nil })
	if err == nil || !strings.Contains(err.Error(), "writing movies.csv") {
		t.Errorf("got %v", err)
	}
}
