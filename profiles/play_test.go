package profiles

import (
	"slices"
	"testing"
)

func TestWithPlays(t *testing.T) {
	ratings := History{{Title: 1, Value: 1, Time: 10}, {Title: 5, Value: 5, Time: 90}}
	got := ratings.WithPlays([]Played{
		{Title: 3, Seconds: 5, Time: 20},
		{Title: 1, Seconds: 6000, Time: 30},
		{Title: 2, Seconds: -1, Time: 40},
		{Title: 2, Seconds: 0, Time: 50},
		{Title: 5, Seconds: 3, Time: 60},
	})
	want := History{
		{Title: 1, Value: 1, Time: 30},
		{Title: 2, Value: finishedStars, Time: 50},
		{Title: 3, Value: givenUpStars, Time: 20},
		{Title: 5, Value: 5, Time: 90},
	}
	if !slices.Equal(got, want) || ratings[0].Time != 10 {
		t.Errorf("got %v, want %v, and the ratings became %v", got, want, ratings)
	}
}

func TestStrayEventDoesNotMoveThePresent(t *testing.T) {
	const end = 1_000_000_000
	for _, users := range []int{3, 10, 5000} {
		histories := make([]History, users)
		for u := range histories {
			histories[u] = History{{Time: end - int64(u)*600}}
		}
		if got := Present(histories); got != end {
			t.Errorf("%d users: got %d, want %d", users, got, end)
		}
		if got := Present(append(histories, History{{Time: end + 400*secondsInDay}})); got != end {
			t.Errorf("%d users and a stray: got %d, want %d", users, got, end)
		}
	}
	if got := Present([]History{{{Title: 1}}}); got != 0 {
		t.Errorf("with no times: got %d", got)
	}
}
