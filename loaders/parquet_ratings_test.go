package loaders

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/format"
)

// The shortcut for ratings gives the records and the bad rows that their text gives.
func TestTypedRatingsAgreeWithCSV(t *testing.T) {
	const rows = 30_000
	users := []string{"ana", "7.0", " bo ", "1,000", "cy"}
	stars := []string{"4.5", "3", "5", "four", "1", "0.5", "2"}
	times := []int64{1706659200, 1706659200123, 1706659200123456, 1706659200123456789, 5, -1, 0, 7e9, 9e10, 1e11, 45322}
	var userPage, titlePage, starsPage, timePage []byte
	sized := func(page []byte, text string) []byte {
		return append(binary.LittleEndian.AppendUint32(page, uint32(len(text))), text...)
	}
	csv := []byte(ratingsHeader)
	for i := range rows {
		user, title, rating, time := users[i%len(users)], i%100-1, stars[i%len(stars)], times[i%len(times)]
		csv = fmt.Appendf(csv, "%q,%d,%s,%d\n", user, title, rating, time)
		userPage = sized(userPage, user)
		titlePage = binary.LittleEndian.AppendUint32(titlePage, uint32(title))
		starsPage = sized(starsPage, rating)
		timePage = binary.LittleEndian.AppendUint64(timePage, uint64(time))
	}
	column := func(name string, kind format.Type, page []byte) draftColumn {
		return draftColumn{name: name, kind: kind, pages: []draftPage{dataPage(rows, format.Plain, page)}}
	}
	file := draftFile{rows: rows, columns: []draftColumn{
		column("userId", format.ByteArray, userPage), column("movieId", format.Int32, titlePage),
		column("rating", format.ByteArray, starsPage), column("timestamp", format.Int64, timePage),
	}}
	load := func(set files, firstLine int) (records, bad []string) {
		records, err := set.loadWhole(t, Options{RatingScale: ScaleFive, SkipBadRow: func(row BadRow) error {
			bad = append(bad, fmt.Sprint(row.Line-firstLine, row.Cause, row.Cells))
			return nil
		}})
		must(t, err)
		return records, bad
	}
	want, wantBad := load(files{"ratings.csv": string(csv)}, 2)
	got, gotBad := load(files{"ratings.parquet": string(file.bytes(t))}, 1)
	if !slices.Equal(got, want) || !slices.Equal(gotBad, wantBad) {
		t.Errorf("got %d records and %d bad rows, which differ from the %d and %d of CSV", len(got), len(gotBad), len(want), len(wantBad))
	}
}

func TestInferenceCoversEveryFormat(t *testing.T) {
	const csv = "userId,movieId,rating,date\n1,1,3,01/02/2024\n1,2,9,13/02/2024\n"
	jsonLines := `{"who":1,"movieId":1,"rating":3,"date":"01/02/2024"}` + "\n" + `{"who":1,"movieId":2,"rating":9,"date":"13/02/2024"}`
	var file draftFile
	file.rows = 2
	for name, cells := range map[string][]string{"who": {"1", "1"}, "movieId": {"1", "2"}, "rating": {"3", "9"}, "date": {"01/02/2024", "13/02/2024"}} {
		var page []byte
		for _, cell := range cells {
			page = append(binary.LittleEndian.AppendUint32(page, uint32(len(cell))), cell...)
		}
		file.columns = append(file.columns, draftColumn{name: name, kind: format.ByteArray, pages: []draftPage{dataPage(2, format.Plain, page)}})
	}
	want, err := files{"ratings.csv": csv}.loadWhole(t, Options{})
	must(t, err)
	for name, content := range map[string]string{"ratings.jsonl": jsonLines, "ratings.parquet": string(file.bytes(t))} {
		got, err := files{name: content}.loadWhole(t, Options{Columns: map[string]string{"userId": "who"}})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, want)
		}
	}
}
