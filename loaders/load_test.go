package loaders

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/profiles"
)

const (
	ratingsHeader = "userId,movieId,rating,timestamp\n"
	someRatings   = ratingsHeader + "1,2,4.5,1706659200\n"
	someMovies    = "movieId,title,genres\n2,Café,Drama|War\n"
)

// files maps paths to contents.
type files map[string]string

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write moves the test into a new folder that holds the files.
func (f files) write(t testing.TB) {
	t.Chdir(t.TempDir())
	for name, content := range f {
		must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		must(t, os.WriteFile(name, []byte(content), 0o644))
	}
}

func (f files) zip(t testing.TB) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, content := range f {
		member, err := w.Create(name)
		must(t, err)
		_, err = member.Write([]byte(content))
		must(t, err)
	}
	must(t, w.Close())
	return b.String()
}

func (f files) tar(t testing.TB) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		must(t, w.WriteHeader(&tar.Header{Name: "./" + name, Size: int64(len(f[name]))}))
		_, err := w.Write([]byte(f[name]))
		must(t, err)
	}
	must(t, w.Close())
	return b.String()
}

func gzipped(t testing.TB, content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(content))
	must(t, errors.Join(err, w.Close()))
	return b.String()
}

// recorder returns a sink that adds each record to lines. It panics at an invalid
// one, since an error could pass for the loader's own refusal.
func recorder(lines *[]string) Sink {
	add := func(check error, record ...any) {
		if check != nil {
			panic(check)
		}
		*lines = append(*lines, strings.TrimSpace(fmt.Sprintln(record...)))
	}
	return Sink{
		Title: func(t catalog.Title) error {
			add(t.Check(), t.ID, t.Name, t.Genres, t.Tenant)
			return nil
		},
		Rendition: func(id string, r catalog.Rendition) error {
			add(r.Check(), id, r.Resolution, r.Size, r.URLs)
			return nil
		},
		Rating: func(r profiles.Rating) error {
			add(r.Check(), r.UserID, r.TitleID, r.Value, r.Time)
			return nil
		},
		Play: func(p profiles.Play) error {
			add(p.Check(), describePlay(p))
			return nil
		},
		User: func(u profiles.User) error {
			text, err := json.Marshal(u)
			add(errors.Join(err, u.Check()), string(text))
			return nil
		},
	}
}

// loadFile returns the records of one file, a line each.
func loadFile(t *testing.T, name, content string) (string, error) {
	files{name: content}.write(t)
	var lines []string
	_, err := Load(t.Context(), []string{name}, recorder(&lines), Options{})
	return strings.Join(lines, "\n"), err
}

func TestFoldersAndArchives(t *testing.T) {
	set := files{
		"ml/a/export.csv.gz": gzipped(t, someMovies), "ml/ratings.csv": someRatings,
		"ml/README.txt": someRatings, "ml/u1.base": "1\t2\t3\t4\n", "ml/u.user": "1|24|M", "ml/users.dat": "1::F",
		"ml/links.csv": "movieId,imdbId\n1,2\n", "ml/tags.csv": "userId,movieId,tag,timestamp\n1,2,fun,3\n",
		"ml/genome-scores.csv": "movieId,tagId,relevance\n", "ml/.old/ratings.csv": "x", "__MACOSX/ratings.csv": "\x00",
		"ml/dump.txt": "\x00\x00\x01\x02",
	}
	for name, onDisk := range map[string]files{
		".": set, "a.zip": {"a.zip": set.zip(t)}, "a.tar": {"a.tar": set.tar(t)}, "a.tgz": {"a.tgz": gzipped(t, set.tar(t))},
	} {
		t.Run(name, func(t *testing.T) {
			onDisk.write(t)
			var lines []string
			var done, total int64
			summary, err := Load(t.Context(), []string{name}, recorder(&lines), Options{Progress: func(d, all int64) {
				if d < done || d > all {
					t.Errorf("progress went from %d to %d of %d", done, d, all)
				}
				done, total = d, all
			}})
			must(t, err)
			if want := []string{"2 Café [Drama War]", "1 2 4.5 1706659200"}; !slices.Equal(lines, want) {
				t.Errorf("records %q, want %q", lines, want)
			}
			if len(summary.Files) != 2 || len(summary.Skipped) != len(set)-2 || done != total || total == 0 {
				t.Errorf("summary %+v after %d of %d bytes", summary, done, total)
			}
		})
	}
}

func TestBadPaths(t *testing.T) {
	packed, tarred := gzipped(t, someRatings), gzipped(t, files{"ratings.csv": someRatings}.tar(t))
	deep := packed
	for range maxNesting {
		deep = gzipped(t, deep)
	}
	files{
		"ratings.csv": someRatings, "other/links.csv": "movieId,imdbId\n", "book.xlsx": "PK\x03\x04", "page.zip": "<html>",
		"cut.csv.gz": packed[:len(packed)-12], "cut.tgz": tarred[:len(tarred)-4], "deep.gz": deep,
		"cut.zip": files{"ratings.csv": someRatings}.zip(t)[:60],
	}.write(t)
	for path, want := range map[string]string{
		"absent.csv":      "absent.csv: ",
		"other":           "other: nothing to read",
		"other/links.csv": "neither its name nor its header",
		"book.xlsx":       "save it as CSV",
		"page.zip":        "failed download",
		"cut.csv.gz":      "cut short",
		"cut.tgz":         "cut short",
		"cut.zip":         "cut short",
		"deep.gz":         "nested",
	} {
		_, err := Load(t.Context(), []string{"ratings.csv", path}, recorder(new([]string)), Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestLinkLoop(t *testing.T) {
	files{"a/ratings.csv": someRatings}.write(t)
	if err := os.Symlink("..", "a/up"); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	summary, err := Load(t.Context(), []string{"."}, recorder(new([]string)), Options{})
	if err != nil || len(summary.Files) != 1 || len(summary.Skipped) != 1 {
		t.Errorf("got %+v, %v", summary, err)
	}
}

func TestUnpackedLimit(t *testing.T) {
	large := someRatings + strings.Repeat("\n", 100_000)
	files{"a.gz": gzipped(t, large), "a.zip": files{"ratings.csv": large}.zip(t)}.write(t)
	for _, path := range []string{"a.gz", "a.zip"} {
		for limit, want := range map[int]error{len(large) - 1: errUnpackedSize, len(large): nil} {
			_, err := Load(t.Context(), []string{path}, recorder(new([]string)), Options{MaxUnpackedBytes: int64(limit)})
			if !errors.Is(err, want) {
				t.Errorf("%s with limit %d: got %v, want %v", path, limit, err, want)
			}
		}
	}
}

func TestSinkEndsLoad(t *testing.T) {
	files{"ratings.csv": ratingsHeader + strings.Repeat("1,2,3,4\n", chunkBytes)}.write(t)
	full := errors.New("disk full")
	_, err := Load(t.Context(), []string{"."}, Sink{Rating: func(profiles.Rating) error { return full }}, Options{})
	if !errors.Is(err, full) || err.Error() != "ratings.csv:2: disk full" {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = Load(ctx, []string{"."}, Sink{Rating: func(profiles.Rating) error { cancel(); return nil }}, Options{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestNotes(t *testing.T) {
	files{"users.csv": "userId,max_resolution,leeway\nRen\xe9,720p,0.2\n"}.write(t)
	summary, err := Load(t.Context(), []string{"."}, recorder(new([]string)), Options{})
	must(t, err)
	want := []string{`ignored columns: "leeway"`, "not UTF-8, so read as Windows-1252"}
	if got := summary.Files[0].Notes; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMovieLensSmall(t *testing.T) {
	summary, err := Load(t.Context(), catalogtest.Data(t)[:1], recorder(new([]string)), Options{})
	must(t, err)
	// The counts are those in the data set's README.
	if len(summary.Files) != 2 || summary.Files[0].Rows != 9742 || summary.Files[1].Rows != 100836 {
		t.Errorf("got %+v", summary.Files)
	}
}

// FuzzLoad checks that any bytes give valid records or an error of one line.
