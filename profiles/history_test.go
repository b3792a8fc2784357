package profiles

import (
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func threeDramas(t *testing.T) *catalog.Catalog {
	t.Helper()
	drama := []string{"Drama"}
	c, err := catalog.New([]catalog.Title{{ID: "1", Genres: drama}, {ID: "2", Genres: drama}, {ID: "10", Genres: drama}})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestHistoryHasEachKnownTitleOnceAndInOrder(t *testing.T) {
	got := NewHistory(threeDramas(t), []Rating{
		{TitleID: "10", Value: 1, Time: 20}, {TitleID: "2", Value: 1, Time: 20}, {TitleID: "1", Value: 1, Time: 20},
		{TitleID: "unknown", Value: 5},
		{TitleID: "1", Value: 2, Time: 10}, {TitleID: "2", Value: 2, Time: 20}, {TitleID: "10", Value: 2},
	})
	want := History{{Title: 0, Value: 1, Time: 20}, {Title: 1, Value: 2, Time: 20}, {Title: 2, Value: 2}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNumbersOutsideTheCatalogAreErrors(t *testing.T) {
	c := threeDramas(t)
	if err := (Profile{Ratings: History{{Title: 2}}, Scores: []Scored{{Title: 0}}, Genres: []int{0}}).Check(c); err != nil {
		t.Error(err)
	}
	for want, p := range map[string]Profile{
		"rated title 3 ":   {Ratings: History{{Title: 3}}},
		"scored title -1 ": {Scores: []Scored{{Title: -1}}},
		"genre 1 ":         {Genres: []int{1}},
	} {
		if err := p.Check(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := TrainHybrid(t.Context(), c, []History{nil, {{Title: 3, Value: 5}}})
	if err == nil || !strings.HasPrefix(err.Error(), "history 1: rated title 3 ") {
		t.Errorf("training: got %v", err)
	}
}
