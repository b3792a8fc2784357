package loaders

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"github.com/recsvc/recsvc/profiles"
)

const generatedTitles, ratingsPerUser = 30_000, 150

// generatedRatings holds ratings by column. Each of stars is 1 less than the rating.
type generatedRatings struct {
	users, titles, stars []int32
	times                []int64
}

func generateRatings(rows int) (g generatedRatings) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range rows {
		g.users = append(g.users, int32(i/ratingsPerUser))
		g.titles = append(g.titles, random.Int32N(generatedTitles))
		g.stars = append(g.stars, random.Int32N(5))
		g.times = append(g.times, 1_000_000_000+random.Int64N(700_000_000))
	}
	return g
}

// generatedParquet stores ratings as pyarrow would: in snappy, with dictionaries for all but the times.
func generatedParquet(t testing.TB, rows int) []byte {
	const pageRows = 20_000
	g := generateRatings(rows)
	indexed := func(name string, indexes []int32, first, values int) draftColumn {
		var dictionary []byte
		for i := range values {
			dictionary = binary.LittleEndian.AppendUint64(dictionary, uint64(first+i))
		}
		column := draftColumn{name: name, kind: format.Int64, pages: []draftPage{dictionaryPage(values, dictionary)}}
		for page := range slices.Chunk(indexes, pageRows) {
			encoded, err := new(rle.DictionaryEncoding).EncodeInt32(nil, page)
			must(t, err)
			column.pages = append(column.pages, dataPage(len(page), format.RLEDictionary, encoded))
		}
		return column
	}
	times := draftColumn{name: "timestamp", kind: format.Int64}
	for page := range slices.Chunk(g.times, pageRows) {
		encoded, err := new(plain.Encoding).EncodeInt64(nil, page)
		must(t, err)
		times.pages = append(times.pages, dataPage(len(page), format.Plain, encoded))
	}
	file := draftFile{rows: int64(rows), codec: format.Snappy, columns: []draftColumn{
		indexed("userId", g.users, 0, rows/ratingsPerUser+1),
		indexed("movieId", g.titles, 0, generatedTitles),
		indexed("rating", g.stars, 1, 5),
		times,
	}}
	for _, column := range file.columns {
		for i, page := range column.pages {
			column.pages[i].stored = snappy.Encode(nil, page.stored)
		}
	}
	return file.bytes(t)
}

func generatedCSV(rows int) []byte {
	g := generateRatings(rows)
	csv := []byte(ratingsHeader)
	for i := range rows {
		csv = fmt.Appendf(csv, "%d,%d,%d.0,%d\n", g.users[i], g.titles[i], g.stars[i]+1, g.times[i])
	}
	return csv
}

func TestParquetOfManyBatches(t *testing.T) {
	const rows = 25_000
	files{"ratings.parquet": string(generatedParquet(t, rows))}.readsLikeCSV(t, string(generatedCSV(rows)), Options{})
}

// BenchmarkParquetAgainstCSV reads the same ratings from both formats in turn, and reports the ratio of the times.
func BenchmarkParquetAgainstCSV(b *testing.B) {
	const rows = 3_000_000
	files{"ratings.parquet": string(generatedParquet(b, rows)), "ratings.csv": string(generatedCSV(rows))}.write(b)
	sink := Sink{Rating: func(profiles.Rating) error { return nil }}
	timeLoad := func(path string) time.Duration {
		start := time.Now()
		_, err := Load(b.Context(), []string{path}, sink, Options{})
		must(b, err)
		return time.Since(start)
	}
	var parquet, csv time.Duration
	for b.Loop() {
		parquet += timeLoad("ratings.parquet")
		csv += timeLoad("ratings.csv")
	}
	b.ReportMetric(float64(parquet)/float64(csv), "parquet/csv")
}
