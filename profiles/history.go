package profiles

import (
	"cmp"
	"math"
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
	// Each key is a play's title and then its place in the log, since plain numbers sort fastest.
	keys := make([]uint64, len(log))
	for i := range log {
		keys[i] = uint64(log[i].Title)<<32 | uint64(i)
	}
	slices.Sort(keys)

	folded := make(History, 0, len(h)+len(log))
	for len(keys) > 0 {
		played := Rated{Title: int32(keys[0] >> 32), Value: givenUpStars, Time: math.MinInt64}
		for ; len(keys) > 0 && int32(keys[0]>>32) == played.Title; keys = keys[1:] {
			p := &log[uint32(keys[0])]
			played.Time = max(played.Time, p.Time)
			if !p.GivenUp() {
				played.Value = finishedStars
			}
		}
		for ; len(h) > 0 && h[0].Title < played.Title; h = h[1:] {
			folded = append(folded, h[0])
		}
		if len(h) > 0 && h[0].Title == played.Title {
			played.Value, played.Time = h[0].Value, max(played.Time, h[0].Time)
			h = h[1:]
		}
		folded = append(folded, played)
	}
	folded = append(folded, h...)
	if len(folded) < cap(folded) {
		return slices.Clone(folded) // Histories are kept, so they must not hold spare room.
	}
	return folded
}

// Liked reports whether the title was rated 4 stars or more, or was played and not given up.
func (r Rated) Liked() bool { return r.Value >= 4 || r.Value == finishedStars }
