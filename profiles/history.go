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
	slices.SortStableFunc(all, func(a, b Rated) int { return cmp.Compare(a.Title, b.Title) })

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
