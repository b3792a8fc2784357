package loaders

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/recsvc/recsvc/profiles"
)

// FuzzLoad reads any bytes under every known name. The records are valid and
// counted, and skipping bad rows changes nothing in a file that has none.
func FuzzLoad(f *testing.F) {
	names := []string{"any.csv"}
	for _, l := range layouts {
		names = append(names, l.name)
	}
	for _, c := range goodFiles {
		if len(c.content) < 1000 {
			f.Add(uint8(max(0, slices.Index(names, c.name))), []byte(c.content))
		}
	}
	for _, c := range slices.Concat(scaleReadings, dateReadings, genreReadings, columnReadings, playReadings) {
		f.Add(uint8(max(0, slices.Index(names, c.name))), []byte(c.content))
	}
	set := files{"ratings.csv": someRatings}
	for _, seed := range []string{gzipped(f, someRatings), set.zip(f), set.tar(f), "user,item,score\n1,2,0.5\n", someRatings + "1,\"2\n1,2,x\n"} {
		f.Add(uint8(0), []byte(seed))
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, name uint8, content []byte) {
		path := filepath.Join(folder, names[int(name)%len(names)])
		must(t, os.WriteFile(path, content, 0o644))
		strict, err := loadCounted(t, path, nil)
		skipped := 0
		lenient, _ := loadCounted(t, path, func(BadRow) error { skipped++; return nil })
		if err == nil && (skipped > 0 || !slices.Equal(strict, lenient)) {
			t.Errorf("got %q, but %q with %d rows skipped", strict, lenient, skipped)
		}
		if err != nil && strings.Count(err.Error(), "\n") > min(skipped, maxBadRows) {
			t.Errorf("%d bad rows, but the error is %v", skipped, err)
		}
	})
}

func loadCounted(t *testing.T, path string, skip func(BadRow) error) (lines []string, err error) {
	sink := recorder(&lines)
	sink.Score = func(s profiles.Score) error {
		must(t, profiles.CheckScore(s.Value))
		lines = append(lines, s.UserID+" "+s.TitleID)
		return nil
	}
	summary, err := Load(t.Context(), []string{path}, sink, Options{MaxUnpackedBytes: 1 << 20, SkipBadRow: skip})
	var rows int64
	for _, file := range summary.Files {
		rows += file.Rows
	}
	if err == nil && rows != int64(len(lines)) {
		t.Errorf("%d rows reported, %d received", rows, len(lines))
	}
	return lines, err
}

// FuzzText checks that any bytes become whole lines of UTF-8, wherever the chunks are cut.
func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\r\nb\r\r\nc\r", byteOrder + "Café", "Caf\xe9\n\x1a", "\r\r\x1a", "\xff\xfea\x00\n\x00"} {
		f.Add(seed, uint8(2))
	}
	f.Fuzz(func(t *testing.T, content string, chunk uint8) {
		got, err := decodeAll(content, int(chunk)+1)
		want, wantErr := decodeAll(content, chunkBytes)
		switch {
		case (err == nil) != (wantErr == nil) || err == nil && got != want:
			t.Errorf("got %q, %v; in one chunk %q, %v", got, err, want, wantErr)
		case !utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00") || got != "" && !strings.HasSuffix(got, "\n"):
			t.Errorf("%q is not whole lines of text", got)
		}
	})
}

func decodeAll(content string, chunk int) (string, error) {
	var all strings.Builder
	text := newText(strings.NewReader(content))
	for text.chunk = chunk; ; {
		lines, err := text.next()
		if errors.Is(err, io.EOF) {
			return all.String(), nil
		} else if err != nil {
			return "", err
		}
		all.WriteString(lines)
	}
}

// FuzzCell reads one text as every kind of value. A fault is told in one line.
func FuzzCell(f *testing.F) {
	for _, seed := range []string{"1.0", `="007"`, "'=a", `["a|b"]`, "['a', 'b']", "1.553.000", "1,5 GB", "50%", "4K", "31 Jan 2024 8:15 PM", "1706659200123", "7/9/2024", "0000-00-00", "like", "0:25:00", "[{'name': 'a'}]"} {
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, cell string, semicolons bool) {
		for _, read := range []func(*row){
			func(r *row) { r.id(0) }, func(r *row) { r.name(0) }, func(r *row) { r.list(0) }, func(r *row) { r.flag(0) },
			func(r *row) { r.number(0) }, func(r *row) { r.share(0) }, func(r *row) { r.size(0) },
			func(r *row) { r.resolution(0) }, func(r *row) { r.time(0) }, func(r *row) { r.end(0) },
			func(r *row) { r.genres(0) }, func(r *row) { r.rawRating(0) }, func(r *row) { r.day(0) },
			func(r *row) { r.length(0, inMinutes) }, func(r *row) { r.place(0) },
		} {
			r := row{columns: []column{{name: "cell"}}, positions: []int{0}, separator: ",", most: 1}
			if semicolons {
				r.separator = ";"
			}
			r.set([]string{cell})
			if read(&r); r.err != nil && (!strings.HasPrefix(r.err.Error(), "cell ") || strings.Contains(r.err.Error(), "\n")) {
				t.Errorf("the fault is not one line that names the column: %v", r.err)
			}
		}
	})
}

// FuzzScale checks that an inferred scale reads a column just as that scale does when it is given.
func FuzzScale(f *testing.F) {
	for _, seed := range []string{"1 1", "1 0 -1", "9 4 -1", "85 40 x", "4.5 3 9", "like dislike", `4 "5 3`} {
		f.Add(seed)
	}
	path := filepath.Join(f.TempDir(), "ratings.csv")
	f.Fuzz(func(t *testing.T, values string) {
		must(t, os.WriteFile(path, []byte(ratingsOf(values)), 0o644))
		var inferred, given []string
		options := Options{SkipBadRow: func(BadRow) error { return nil }}
		summary, err := Load(t.Context(), []string{path}, recorder(&inferred), options)
		if err != nil {
			return
		}
		options.RatingScale = summary.Files[0].RatingScale
		if _, err := Load(t.Context(), []string{path}, recorder(&given), options); err != nil || !slices.Equal(inferred, given) {
			t.Errorf("inferred %q, but on the scale %s got %q, %v", inferred, options.RatingScale, given, err)
		}
	})
}
