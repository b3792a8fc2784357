package holdout

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// Split is a way to hold ratings out.
type Split string

const (
	// ByUser holds out the last fifth of each user's ratings, rounded down.
	ByUser Split = "user"
	// ByDate holds out every rating from one cut-off time on.
	ByDate Split = "date"
)

// heldOutPart is the n for which one rating in n is held out.
const heldOutPart = 5

// Check reports a split that is neither of the two.
func (s Split) Check() error {
	if s != ByUser && s != ByDate {
		return fmt.Errorf("split %q is not one of %s, %s", s, ByUser, ByDate)
	}
	return nil
}

// A division is a dataset cut in two. Training keeps every user, even one who is
// left without ratings. A later rating of a title that its user may not watch is in neither part.
type division struct {
	training *dataset.Dataset
	heldOut  []profiles.History // by user
	cutoff   time.Time
}

// divide cuts a dataset. A zero cutoff stands for the time before which four
// fifths of the ratings lie. A rating without a time counts as the earliest.
func (s Split) divide(d *dataset.Dataset, cutoff time.Time) (division, error) {
	if s == ByDate {
		return divideByDate(d, cutoff)
	}
	parts := divideBy(d, lastFifth)
	if countRatings(parts.heldOut) == 0 {
		return parts, fmt.Errorf("no user has the %d ratings that it takes to hold one out", heldOutPart)
	}
	return parts, nil
}

// lastFifth returns the test of whether one of a user's ratings is among their last.
func lastFifth(ratings profiles.History) func(profiles.Rated) bool {
	inTime := func(a, b profiles.Rated) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Title, b.Title))
	}
	sorted := slices.SortedFunc(slices.Values(ratings), inTime)
	kept := len(sorted) - len(sorted)/heldOutPart
	return func(r profiles.Rated) bool { return inTime(r, sorted[kept-1]) > 0 }
}

func divideByDate(d *dataset.Dataset, cutoff time.Time) (division, error) {
	times, untimed := ratingTimes(d)
	if len(times) == 0 {
		return division{}, errors.New("no rating has a time: import ratings with a timestamp column")
	}
	slices.Sort(times)
	if cutoff.IsZero() {
		cutoff = time.Unix(times[len(times)*(heldOutPart-1)/heldOutPart], 0)
	}
	first, last, from := times[0], times[len(times)-1], cutoff.Unix()
	if from > last || from <= first && untimed == 0 {
		return division{}, fmt.Errorf("the cut-off %s does not have ratings on both sides: they run from %s to %s",
			formatTime(from), formatTime(first), formatTime(last))
	}
	parts := divideBy(d, func(profiles.History) func(profiles.Rated) bool {
		return func(r profiles.Rated) bool { return r.Time != 0 && r.Time >= from }
	})
	parts.cutoff = cutoff.UTC()
	return parts, nil
}

func divideBy(d *dataset.Dataset, rule func(profiles.History) func(profiles.Rated) bool) division {
	parts := division{
		training: &dataset.Dataset{Catalog: d.Catalog, Simulated: d.Simulated, Users: make([]dataset.User, len(d.Users))},
		heldOut:  make([]profiles.History, len(d.Users)),
	}
	for u, user := range d.Users {
		isHeldOut, kept := rule(user.Ratings), dataset.User{User: user.User}
		viewer := user.Clearance()
		for _, rated := range user.Ratings {
			if !isHeldOut(rated) {
				kept.Ratings = append(kept.Ratings, rated)
			} else if viewer.Allows(&d.Catalog.Titles()[rated.Title]) {
				parts.heldOut[u] = append(parts.heldOut[u], rated)
			}
		}
		parts.training.Users[u] = kept
	}
	return parts
}

// ratingTimes returns the times that are known, and counts the others.
func ratingTimes(d *dataset.Dataset) (times []int64, untimed int) {
	for _, user := range d.Users {
		for _, rated := range user.Ratings {
			if rated.Time == 0 {
				untimed++
			} else {
				times = append(times, rated.Time)
			}
		}
	}
	return times, untimed
}

func countRatings(histories []profiles.History) (n int) {
	for _, ratings := range histories {
		n += len(ratings)
	}
	return n
}

func formatTime(seconds int64) string { return time.Unix(seconds, 0).UTC().Format(time.RFC3339) }
