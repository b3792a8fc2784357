package loaders

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/profiles"
)

// pyarrowFile returns a file that testdata/parquet/make.py wrote.
func pyarrowFile(t testing.TB, name string) string {
	content, err := os.ReadFile(filepath.Join("testdata", "parquet", name+".parquet"))
	must(t, err)
	return string(content)
}

// parquetCells returns the cells of each column, with spaces between them.
func parquetCells(t *testing.T, content string) map[string]string {
	file := &parquetFile{ctx: t.Context(), data: strings.NewReader(content), size: int64(len(content)), quota: &quota{limit: leastUnpacked}}
	footer, err := file.readFooter()
	must(t, err)
	fields, err := parquetFields(footer.Schema)
	must(t, err)
	cells := map[string]string{}
	for _, field := range fields {
		column, err := openParquetColumn(file, &field, footer.RowGroups[0])
		must(t, err)
		must(t, column.readBatch(int(footer.NumRows)))
		cells[field.name] = strings.Join(column.batch, " ")
	}
	return cells
}

func TestParquetTypes(t *testing.T) {
	const moments, decimals = "1706732100  1970-01-01T09:00:00Z", "7  -0.05"
	want := map[string]string{
		"int8": "7  -128", "int16": "7  -32768", "int32": "7  -2147483648", "int64": "7  -9223372036854775808",
		"uint8": "7  255", "uint16": "7  65535", "uint32": "7  4294967295", "uint64": "7  18446744073709551615",
		"float32": "0.1  1.6777216e+07", "float64": "1234567890  4.5",
		"string": "007  Café", "category": "a  a", "uuid": "00000000-0000-0000-0000-0000000000ff  ",
		"bool": "true  false", "null": "  ", "date": "2024-01-31  9999-12-31",
		"time_s": moments, "time_ms": moments, "time_us": moments, "time_ns": moments, "time_zoned": moments,
		"decimal9": decimals, "decimal18": decimals, "decimal38": decimals,
		"strings": `["a|b","c"]  `, "numbers": `["1","2"]  ["3"]`, "named": `["Drama","War"]  `,
	}
	for name, columns := range map[string]int{"types": len(want), "types-plain": len(want), "types-int96": 1} {
		got := parquetCells(t, pyarrowFile(t, name))
		if len(got) != columns {
			t.Errorf("%s: got %d columns, want %d", name, len(got), columns)
		}
		for column, cells := range got {
			if cells != want[column] {
				t.Errorf("%s, %s: got %q, want %q", name, column, cells, want[column])
			}
		}
	}
}

// pyarrowRatings is what each of the files ratings-*.parquet holds.
func pyarrowRatings() string {
	var csv strings.Builder
	csv.WriteString(ratingsHeader)
	for i := range 120 {
		fmt.Fprintf(&csv, "u%d,%d,%g,", i/7, i%11, 1+float64(i%9)/2)
		if i%5 != 0 {
			fmt.Fprint(&csv, 1706659200+i)
		}
		csv.WriteString("\n")
	}
	return csv.String()
}

func TestParquetReadsLikeCSV(t *testing.T) {
	tables := map[string]string{
		"movies":     "id,title,genres,withdrawn,available_until\n1,\"Café, Noir\",Drama|War,no,2030-01-31\n2,Blue Kiln,,yes,\n",
		"renditions": "movieId,resolution,size,url\n1,1080p,4.2GB,/1/a.m3u8|/1/b.mpd\n",
		"users":      "userId,max_resolution,tolerance\nana,720p,10%\nbo,,\n",
		"scores":     "userId,movieId,score\nana,1,0.83\n",
	}
	for _, way := range []string{"none", "snappy", "gzip", "zstd", "brotli", "lz4", "v2", "fallback", "delta", "lengths"} {
		tables["ratings-"+way] = pyarrowRatings()
	}
	for name, csv := range tables {
		t.Run(name, func(t *testing.T) { files{name + ".parquet": pyarrowFile(t, name)}.readsLikeCSV(t, csv, Options{}) })
	}
}

func TestParquetInFoldersAndArchives(t *testing.T) {
	parts := files{
		"views.parquet/region=far%20north/part-0.parquet":       pyarrowFile(t, "views/region=far%20north/part-0"),
		"views.parquet/region=south/part-0.snappy.parquet":      pyarrowFile(t, "views/region=south/part-0"),
		"views.parquet/region=south/.part-0.snappy.parquet.crc": "crc",
		"views.parquet/_SUCCESS":                                "",
	}
	packed := map[string]files{"folder": parts, "zip": {"all.zip": parts.zip(t)}, "tar.gz": {"all.tgz": gzipped(t, parts.tar(t))}}
	copies := t.TempDir()
	for name, set := range packed {
		t.Run(name, func(t *testing.T) {
			t.TempDir() // The test's own folders are to stay out of copies.
			t.Setenv("TMPDIR", copies)
			set.readsLikeCSV(t, "movieId,date,region,views\n1,2024-12-31,far north,420\n2,2024-12-31,south,7\n", Options{})
			if left, err := os.ReadDir(copies); err != nil || len(left) > 0 {
				t.Errorf("temporary copies are left: %v, %v", left, err)
			}
		})
	}
	files{"download": pyarrowFile(t, "ratings-zstd")}.readsLikeCSV(t, pyarrowRatings(), Options{})
}

func TestMomentsKeepTheirFraction(t *testing.T) {
	for nanos, want := range map[int64]string{0: "1706732100", 5e6: "1706732100005000", 7: "1706732100000000007"} {
		if got := string(appendMoment(nil, time.Unix(1706732100, nanos))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestParquetErrors(t *testing.T) {
	good := pyarrowFile(t, "ratings-v2")
	files{"ratings.parquet": good[:len(good)/2]}.isRefused(t, "ratings.parquet: it is not a Parquet file, or is cut short")
	files{"ratings.parquet": someRatings}.isRefused(t, "not a Parquet file")
	files{"ratings.parquet": good[:len(good)-4] + "PARE"}.isRefused(t, "encrypted")
	files{"ratings.parquet": strings.Replace(good, "u0", "x0", 1)}.isRefused(t, `column "user_id", from row 1 on`, "checksum")
	files{"ratings.parquet": pyarrowFile(t, "users")}.isRefused(t, "ratings.parquet: ", "no column movieId or rating")
	files{"ratings/part-0.parquet": pyarrowFile(t, "users")}.isRefused(t, "no column movieId or rating")
	files{"ratings.parquet": pyarrowFile(t, "bad-type")}.isRefused(t, `column "userId", from row 1 on: it holds structures`)

	badRows := files{"ratings.parquet": pyarrowFile(t, "bad-rows")}
	badRows.isRefused(t, `ratings.parquet:2: movieId "1e+17" is in scientific notation`, `ratings.parquet:3: "userId"`, `ratings.parquet:4: rating "four"`)
	var skipped []int
	skip := func(row BadRow) error { skipped = append(skipped, row.Line); return nil }
	badRows.readsLikeCSV(t, ratingsHeader+"ana,1,4,\n", Options{SkipBadRow: skip})
	if !slices.Equal(skipped, []int{2, 3, 4}) {
		t.Errorf("skipped the rows %v", skipped)
	}
}

func TestParquetStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	files{"ratings.parquet": string(generatedParquet(t, 100_000))}.write(t)
	rows := 0
	sink := Sink{Rating: func(profiles.Rating) error { rows++; cancel(); return nil }}
	if _, err := Load(ctx, []string{"ratings.parquet"}, sink, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after %d rows", err, rows)
	}
}

// FuzzParquet reads any bytes as Parquet. The records are valid and counted.
func FuzzParquet(f *testing.F) {
	for _, name := range []string{"movies", "users", "bad-rows", "ratings-none", "ratings-zstd", "ratings-v2", "ratings-delta", "ratings-lengths"} {
		f.Add([]byte(pyarrowFile(f, name)))
	}
	path := filepath.Join(f.TempDir(), "any.parquet")
	f.Fuzz(func(t *testing.T, content []byte) {
		must(t, os.WriteFile(path, content, 0o644))
		if _, err := loadCounted(t, path, func(BadRow) error { return nil }); err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
