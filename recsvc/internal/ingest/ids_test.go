package ingest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
)

// writeFile returns the paths of an import of one new file.
func writeFile(t *testing.T, name, text string) []string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return []string{path}
}

// ratingsOf has so many ratings of the title tt1, and then so many of the title 1.
func ratingsOf(t *testing.T, known, unknown int) []string {
	var text strings.Builder
	text.WriteString("userId,movieId,rating\n")
	for user := range known + unknown {
		title := "tt1"
		if user >= known {
			title = "1"
		}
		fmt.Fprintf(&text, "%d,%s,4\n", user, title)
	}
	return writeFile(t, "ratings.csv", text.String())
}

func TestIDsThatMatchNoTitleGetAWarning(t *testing.T) {
	titles := writeFile(t, "movies.csv", "movieId,title,genres\ntt1,One,Drama\n")
	views := writeFile(t, "views.csv", "movieId,date,region,views\n1,2024-01-31,north,12\n")
	plays := writeFile(t, "plays.csv", "userId,movieId,timestamp\n7,1,1700000000\n")
	for name, c := range map[string]struct {
		imports [][]string
		warnsOf string
	}{
		"together":            {imports: [][]string{append(ratingsOf(t, 1, 2), titles...)}, warnsOf: "ratings"},
		"the catalog first":   {imports: [][]string{titles, ratingsOf(t, 0, 2)}, warnsOf: "ratings"},
		"the catalog last":    {imports: [][]string{ratingsOf(t, 0, 2), titles}, warnsOf: "ratings"},
		"plays":               {imports: [][]string{titles, plays}, warnsOf: "plays"},
		"plays first":         {imports: [][]string{plays, titles}, warnsOf: "plays"},
		"views":               {imports: [][]string{titles, views}, warnsOf: "views"},
		"views first":         {imports: [][]string{views, titles}, warnsOf: "views"},
		"most of a long file": {imports: [][]string{titles, ratingsOf(t, 18_000, 22_000)}, warnsOf: "ratings"},
		"less of a long file": {imports: [][]string{titles, ratingsOf(t, 22_000, 18_000)}},
		"half":                {imports: [][]string{titles, ratingsOf(t, 2, 2)}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore(t)
			var warnings string
			for _, paths := range c.imports {
				result, err := ingest.Files(t.Context(), s, paths, loaders.Options{})
				check(t, err)
				warnings += strings.Join(result.Warnings, "\n")
			}
			want := ""
			if c.warnsOf != "" {
				want = "most " + c.warnsOf + ` match no title, and count for nothing: they have ids such as "1", and the catalog has ids such as "tt1"`
			}
			if warnings != want {
				t.Errorf("got %q, want %q", warnings, want)
			}
		})
	}
}

func TestRatingsWithoutACatalogGetANote(t *testing.T) {
	result, err := ingest.Files(t.Context(), newStore(t), ratingsOf(t, 1, 1), loaders.Options{})
	check(t, err)
	if notes := result.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "there is no catalog") || result.Warnings != nil {
		t.Errorf("got the notes %q and the warnings %q", notes, result.Warnings)
	}
}
