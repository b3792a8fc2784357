package store

import (
	"math/rand/v2"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func TestFoldDecidesAsAllTheRowsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var g group
		stored := verdict{value: 9, time: random.Int64N(4)}
		want, got := stored, stored
		for range random.IntN(8) {
			v := verdict{value: float32(random.IntN(5)), time: random.Int64N(4)}
			g.add(0, 0, v)
			if v.replaces(want) {
				want = v
			}
			if random.IntN(3) == 0 {
				g.fold()
			}
		}
		g.drain(func(_ byte, _ uint32, v verdict) {
			if v.replaces(got) {
				got = v
			}
		})
		equal(t, "rating", got, want)
	}
}

func TestRepeatedRowsAreFolded(t *testing.T) {
	const rows = 1_000_000
	s := newStore(t)
	im := s.NewImport()
	for i := range rows {
		id := []string{"a", "b"}[i%2]
		check(t, im.Rating(profiles.Rating{UserID: "1", TitleID: id, Value: 4, Time: 1e9}))
		check(t, im.Views(catalog.Views{TitleID: id, Day: 20_000, Region: "north", Count: 1}))
	}
	repeated, all := im.RepeatedRatings()
	if repeated < all*3/4 {
		t.Errorf("only %d of %d rows are folded", repeated, all)
	}
	changes, err := im.Commit(t.Context())
	check(t, err)
	equal(t, "ratings", changes.Ratings, Count{Read: rows, Added: 2, Superseded: rows - 2})
	equal(t, "views", changes.Views, Count{Read: rows, Added: 2, Summed: rows - 2})
	reader := s.NewReader()
	defer reader.Close()
	check(t, reader.EachViews(t.Context(), func(_ string, views []catalog.Views) error {
		equal(t, "sum", views[0].Count, rows/2)
		return nil
	}))
}
