package profiles

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// Rated is one rating in a user's history, with the title given by its number in a catalog.
type Rated struct {
	Title int32
	Value float32
	Time  int64
}

// History is one user's ratings, by rising title number, each title once.
type History []Rated

func compareTitles(a, b Rated) int { return cmp.Compare(a.Title, b.Title) }

// find returns the event of a title, if there is one.
func (h History) find(title int32) (Rated, bool) {
	// This is on the path of every list, so it spares the calls that [slices.BinarySearchFunc] would make.
	for len(h) > 0 {
		switch middle := len(h) / 2; {
		case h[middle].Title < title:
			h = h[middle+1:]
		case h[middle].Title > title:
			h = h[:middle]
		default:
			return h[middle], true
		}
	}
	return Rated{}, false
}

// countAfter counts the events that are later than a time.
func (h History) countAfter(time int64) (count int) {
	for _, e := range h {
		if e.Time > time {
			count++
		}
	}
	return count
}

// NewHistory numbers one user's ratings, and leaves out those of titles that c
// lacks. A rating replaces an earlier one of the same title, unless both have a
// time and its own is the older.
func NewHistory(c *catalog.Catalog, ratings []Rating) History {
	all := make(History, 0, len(ratings))
	for _, r := range ratings {
		if title, ok := c.Find(r.TitleID); ok {
			all = append(all, Rated{Title: int32(title), Value: r.Value, Time: r.Time})
		}
	}
	slices.SortStableFunc(all, compareTitles)

	history := all[:0]
	for _, r := range all {
		switch last := len(history) - 1; {
		case last < 0 || history[last].Title != r.Title:
			history = append(history, r)
		case r.Time == 0 || r.Time >= history[last].Time:
			history[last] = r
		}
	}
	return history
}

// A title that was played and not rated stands in a history with one of these values.
const (
	// finishedStars is below a top rating, so that a rating outweighs a play.
	finishedStars = 4 - 1.0/16
	// givenUpStars is all but indifferent. No scale of ratings gives this value.
	givenUpStars = 2.5 + 1.0/256
)

// WithPlays returns the history with a user's plays folded in. A rated title keeps
// its rating. One that was only played counts as nearly 4 stars or, if every play of it
// was given up within moments, as about 2.5. Each takes the time of its latest event.
func (h History) WithPlays(log []Played) History {
	if len(log) == 0 {
		return h
	}
	all := append(make(History, 0, len(h)+len(log)), h...)
	for _, p := range log {
		played := Rated{Title: p.Title, Value: finishedStars, Time: p.Time}
		if p.GivenUp() {
			played.Value = givenUpStars
		}
		all = append(all, played)
	}
	slices.SortStableFunc(all, compareTitles)

	folded, unmet := all[:0], h
	rated := false // whether the last title of folded is in h
	for _, event := range all {
		last := len(folded) - 1
		if last < 0 || folded[last].Title != event.Title {
			if rated = len(unmet) > 0 && unmet[0].Title == event.Title; rated {
				unmet = unmet[1:]
			}
			folded = append(folded, event)
			continue
		}
		folded[last].Time = max(folded[last].Time, event.Time)
		if !rated {
			folded[last].Value = max(folded[last].Value, event.Value)
		}
	}
	return slices.Clone(folded)
}

// Liked reports whether the title was rated 4 stars or more, or was played and not given up.
func (r Rated) Liked() bool { return r.Value >= 4 || r.Value == finishedStars }
