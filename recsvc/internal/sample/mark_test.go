package sample

import (
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func TestOnlyASampleCountsAsGenerated(t *testing.T) {
	row := readRows(t, generate(t, Size{Users: 30, Titles: 50, Ratings: 200}, 1), "movies.csv", "movieId,title,genres")[0]
	for _, test := range []struct {
		titles []catalog.Title
		want   bool
	}{
		{[]catalog.Title{{ID: row[0], Name: row[1]}, {ID: "added", Name: "Harbour Lights"}}, true},
		{[]catalog.Title{{ID: "7", Name: "Sample 1: The Sequel"}}, false},
		{nil, false},
	} {
		c, err := catalog.New(test.titles)
		if err != nil {
			t.Fatal(err)
		}
		if got := Generated(c); got != test.want {
			t.Errorf("Generated(%v) = %v", test.titles, got)
		}
	}
}
