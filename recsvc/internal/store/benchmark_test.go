package store

import (
	"bufio"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var benchRatings = flag.Int("ratings", 2_500_000, "how many ratings BenchmarkImport generates")

const benchTitles, ratingsPerUser = 62_000, 154

func benchTitleID(title int) string { return strconv.Itoa(1 + 3*title) }

// writeRatings generates a file whose users and titles come in random order.
func writeRatings(b *testing.B) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "ratings.csv"))
	check(b, err)
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	for range *benchRatings {
		fmt.Fprintf(w, "%d,%s,%d.%d,%d\n", 1+random.IntN(*benchRatings/ratingsPerUser+1),
			benchTitleID(random.IntN(benchTitles)), random.IntN(5), 5*random.IntN(2), 1e9+random.IntN(6e8))
	}
	check(b, errors.Join(w.Flush(), file.Close()))
	return file.Name()
}

func eachRow(b *testing.B, path string, visit func([]string)) {
	file, err := os.Open(path)
	check(b, err)
	defer func() { check(b, file.Close()) }()
	rows := csv.NewReader(bufio.NewReaderSize(file, 1<<16))
	rows.ReuseRecord = true
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			b.Fatal(err)
		}
		visit(row)
	}
}

// BenchmarkImport reports each step's time as a multiple of a bare encoding/csv
// pass. Staging is timed as what it adds to a pass that parses the numbers.
func BenchmarkImport(b *testing.B) {
	path := writeRatings(b)
	titles := make([]catalog.Title, benchTitles)
	for i := range titles {
		titles[i] = catalog.Title{ID: benchTitleID(i), Name: "A title", Genres: []string{"Drama"}}
	}
	c, err := catalog.New(titles)
	check(b, err)
	parse := func(use func(profiles.Rating) error) {
		eachRow(b, path, func(row []string) {
			value, valueErr := strconv.ParseFloat(row[2], 32)
			seconds, timeErr := strconv.ParseInt(row[3], 10, 64)
			if err := errors.Join(valueErr, timeErr, use(profiles.Rating{UserID: row[0], TitleID: row[1], Value: float32(value), Time: seconds})); err != nil {
				b.Fatal(err)
			}
		})
	}
	seconds := map[string]float64{}
	timed := func(step string, run func()) {
		start := time.Now()
		run()
		seconds[step] += time.Since(start).Seconds()
	}
	for b.Loop() {
		s := newStore(b)
		im := s.NewImport()
		for _, title := range titles {
			check(b, im.Title(title))
		}
		timed("csv", func() { eachRow(b, path, func([]string) {}) })
		timed("parse", func() { parse(func(profiles.Rating) error { return nil }) })
		timed("stage", func() { parse(im.Rating) })
		timed("commit", func() {
			_, err := im.Commit(b.Context())
			check(b, err)
		})
		reader := s.NewReader()
		timed("read", func() {
			check(b, reader.EachHistory(b.Context(), c, func(string, profiles.History) error { return nil }))
		})
		reader.Close()
		timed("close", func() { check(b, s.Close()) })
	}
	seconds["stage"] -= seconds["parse"]
	for _, step := range []string{"stage", "commit", "read", "close"} {
		b.ReportMetric(seconds[step]/seconds["csv"], step+"/csv")
	}
	b.ReportMetric(seconds["csv"]/float64(b.N), "csv-s/op")
}

// BenchmarkReader measures what a request for one user costs.
func BenchmarkReader(b *testing.B) {
	const users = 1000
	s := newStore(b)
	importRound(b, s, 1, users)
	c, err := catalog.New(readStore(b, s).titles)
	check(b, err)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		reader, id := s.NewReader(), strconv.Itoa(i%users)
		_, _, userErr := reader.User(id)
		_, _, historyErr := reader.History(id, c)
		reader.Close()
		check(b, errors.Join(userErr, historyErr))
	}
}
