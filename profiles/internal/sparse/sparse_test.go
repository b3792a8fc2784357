package sparse

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestLargestAgreesWithASortAndSurvivesStorage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const size = 40
		var all []Entry
		for column := range int32(size) {
			if weight := rapid.IntRange(-9, 9).Draw(t, "weight"); weight != 0 {
				all = append(all, Entry{Column: column, Weight: float32(weight)})
			}
		}
		count := rapid.IntRange(0, size).Draw(t, "count")
		want := slices.Clone(all)
		slices.SortStableFunc(want, func(a, b Entry) int {
			return cmp.Compare(math.Abs(float64(b.Weight)), math.Abs(float64(a.Weight)))
		})
		want = want[:min(count, len(want))]
		slices.SortFunc(want, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		var oneByOne Selection
		oneByOne.Reset(count)
		for _, e := range all {
			oneByOne.Offer(e.Column, e.Weight)
		}
		got := Rounded(oneByOne.Entries())
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}

		row := make([]float32, size)
		for _, e := range all {
			row[e.Column] = e.Weight / 2
		}
		var fromRow Selection
		fromRow.Reset(count)
		if fromRow.OfferRow(row, slices.Repeat([]float32{2}, size)); !slices.Equal(fromRow.Entries(), want) {
			t.Fatalf("from a whole row, got %v, want %v", fromRow.Entries(), want)
		}

		rows := Rows(slices.Repeat([][]Entry{got}, size))
		if read, rest, ok := Cut(rows.Append(nil), size); !ok || len(rest) > 0 || !reflect.DeepEqual(read, rows) {
			t.Fatalf("%v is read back as %v", rows, read)
		}
	})
}
