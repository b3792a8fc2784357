package loaders

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/profiles"
)

// The splitter gives the cells and line numbers that encoding/csv gives,
// whatever the line ends and wherever the chunks are cut.
func TestSplitterAgreesWithEncodingCSV(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("a1é ,;\t\"\n")), 0, 6, -1)
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom(separators).Draw(t, "separator")
		var file strings.Builder
		w := csv.NewWriter(&file)
		w.Comma = rune(separator[0])
		if err := w.WriteAll(rapid.SliceOf(rapid.SliceOfN(cell, 2, 5)).Draw(t, "rows")); err != nil {
			t.Fatal(err)
		}
		plain := csv.NewReader(strings.NewReader(file.String()))
		plain.Comma, plain.FieldsPerRecord = w.Comma, -1

		end := rapid.SampledFrom([]string{"\n", "\r\n", "\r", "\r\r\n"}).Draw(t, "line end")
		saved := strings.ReplaceAll(file.String(), "\n", end)
		if rapid.Bool().Draw(t, "no last line end") {
			saved = strings.TrimSuffix(saved, end)
		}
		text := newText(strings.NewReader(saved))
		text.chunk = rapid.IntRange(1, 40).Draw(t, "chunk")
		tuned := splitter{more: text.next, separator: separator, quoting: true}
		for {
			want, wantErr := plain.Read()
			got, err := tuned.next()
			if !errors.Is(err, wantErr) || !slices.Equal(got, want) {
				t.Fatalf("got %q, %v; want %q, %v", got, err, want, wantErr)
			}
			if err != nil {
				return
			}
			if line, _ := plain.FieldPos(0); tuned.line != line {
				t.Fatalf("row %q is on line %d, not %d", got, line, tuned.line)
			}
		}
	})
}

// writeRatings generates ratings.csv in a new current folder.
func writeRatings(t testing.TB, rows int) {
	t.Chdir(t.TempDir())
	file, err := os.Create("ratings.csv")
	must(t, err)
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	fmt.Fprint(w, ratingsHeader)
	for i := range rows {
		fmt.Fprintf(w, "%d,%d,%.1f,%d\n", 1+i/150, 1+random.IntN(60_000), float64(1+random.IntN(10))/2, 900_000_000+random.IntN(800_000_000))
	}
	must(t, errors.Join(w.Flush(), file.Close()))
}

func discardRatings(t testing.TB) {
	_, err := Load(t.Context(), []string{"ratings.csv"}, Sink{Rating: func(profiles.Rating) error { return nil }}, Options{})
	must(t, err)
}

func TestRatingsDoNotAllocate(t *testing.T) {
	const rows = 100_000
	writeRatings(t, rows)
	if allocations := testing.AllocsPerRun(1, func() { discardRatings(t) }); allocations > rows/100 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}

// BenchmarkRatings sets Load, which parses and checks every cell, beside a pass
// of encoding/csv that only splits them.
func BenchmarkRatings(b *testing.B) {
	rows := 25_000_000
	if testing.Short() {
		rows = 1_000_000
	}
	writeRatings(b, rows)
	var load, bare time.Duration
	for b.Loop() {
		start := time.Now()
		discardRatings(b)
		load += time.Since(start)

		start = time.Now()
		file, err := os.Open("ratings.csv")
		must(b, err)
		r := csv.NewReader(bufio.NewReaderSize(file, chunkBytes))
		for r.ReuseRecord = true; err == nil; {
			_, err = r.Read()
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
		must(b, file.Close())
		bare += time.Since(start)
	}
	b.ReportMetric(float64(load.Nanoseconds())/float64(b.N*rows), "load-ns/row")
	b.ReportMetric(float64(bare.Nanoseconds())/float64(b.N*rows), "csv-ns/row")
	b.ReportMetric(float64(load)/float64(bare), "load/csv")
}
