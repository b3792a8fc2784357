package store

import (
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func TestCheckForetellsWhatIsTooLarge(t *testing.T) {
	s := newStore(t)
	equal(t, "Badger's limits", []int64{s.db.MaxBatchSize(), s.db.MaxBatchCount()}, []int64{transactionBytes, int64(transactionRecords)})
	changesOf := func(bytes int) []Change {
		text := strings.Repeat("x", bytes)
		return []Change{
			{PutNetwork: &catalog.Network{Sites: []catalog.Site{{Name: text}}}},
			{PutTitle: &catalog.Title{ID: "1", Name: text}},
			{PutUser: &profiles.User{ID: "1", Sites: []string{text}}},
			{Fill: &FillChange{Put: []Fill{{Cause: text}}}},
		}
	}
	for _, change := range changesOf(2_500_000) {
		check(t, change.Check())
		_, err := s.Apply(t.Context(), change)
		check(t, err)
	}
	for _, change := range changesOf(3_200_000) {
		isError(t, change.Check(), refusal.ErrTooLarge)
		_, err := s.Apply(t.Context(), change)
		isError(t, err, refusal.ErrTooLarge)
	}
}

func TestOneRatingForAUserWithTooMany(t *testing.T) {
	s := newStore(t)
	im := s.NewImport()
	for title := range 230_000 {
		check(t, im.Rating(profiles.Rating{UserID: "1", TitleID: strconv.Itoa(title), Value: 4, Time: 1e9}))
	}
	_, err := im.Commit(t.Context())
	check(t, err)
	rating := profiles.Rating{UserID: "1", TitleID: "7", Value: 1}
	_, err = s.Apply(t.Context(), Change{PutRating: &rating})
	isError(t, err, refusal.ErrTooLarge)
	outcome, err := s.Apply(t.Context(), Change{AddRatings: []profiles.Rating{rating}})
	check(t, err)
	equal(t, "replaced", outcome.Ratings.Replaced, 1)
}
