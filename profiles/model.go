package profiles

import (
	"encoding/binary"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
)

// Profile is what a model may know of a viewer.
type Profile struct {
	Ratings History
	// Genres are those that the viewer says they like, by number. Each counts as
	// a top rating of a title of that genre alone.
	Genres []int
	// Scores come from another recommender, for the model of [NewGivenModel].
	Scores []Scored
	// Unfinished is what [Unfinished] finds in the viewer's plays.
	Unfinished []Bookmark
}

// Empty reports whether nothing is known of the viewer.
func (p Profile) Empty() bool { return len(p.Ratings)+len(p.Genres)+len(p.Scores) == 0 }

// Check reports the first title or genre in p whose number is not one of c's.
func (p Profile) Check(c *catalog.Catalog) error {
	titles, genres := len(c.Titles()), len(c.Genres())
	for _, rated := range p.Ratings {
		if rated.Title < 0 || int(rated.Title) >= titles {
			return fmt.Errorf("rated title %d is not among the %d titles", rated.Title, titles)
		}
	}
	for _, scored := range p.Scores {
		if scored.Title < 0 || int(scored.Title) >= titles {
			return fmt.Errorf("scored title %d is not among the %d titles", scored.Title, titles)
		}
	}
	for _, mark := range p.Unfinished {
		if mark.Title < 0 || int(mark.Title) >= titles {
			return fmt.Errorf("unfinished title %d is not among the %d titles", mark.Title, titles)
		}
	}
	for _, genre := range p.Genres {
		if genre < 0 || genre >= genres {
			return fmt.Errorf("genre %d is not among the %d genres", genre, genres)
		}
	}
	return nil
}

// Model scores the titles of one catalog. It is safe for concurrent use.
//
// A model scores cohorts, not titles: a cohort is a set of titles that it cannot
// tell apart. Ten thousand titles have only about a thousand sets of genres.
type Model interface {
	// Layout describes the cohorts. It never changes.
	Layout() Layout
	// Score fills scores, by cohort, with values from 0 to 1 to rank by. A
	// tolerance is a share of these values. All are 0 for a profile of which
	// the model can say nothing.
	Score(p Profile, scores []float64)
	// Demand fills demand, by cohort, from what Score gave. Left alone, the
	// viewer picks a title in proportion to its cohort's demand times its prior.
	Demand(scores, demand []float64)
}

// Layout is the part of a [Model] that is the same for all viewers.
type Layout struct {
	// Cohorts counts the cohorts.
	Cohorts int
	// Cohort gives each title's cohort. The titles of a cohort have the same genres.
	Cohort []int32
	// Prior gives each title's share in unprompted demand; nil means that all are equal.
	Prior []float64
	// BestRendition says that unprompted viewers play the best rendition that
	// they can. Otherwise they pick among those in proportion to their interest.
	BestRendition bool
}

// classify numbers the distinct keys of a catalog's titles in the order in which
// they appear. It returns the class of each title and the first title of each class.
func classify(c *catalog.Catalog, key func(title int) []int) (class []int32, first []int) {
	class = make([]int32, len(c.Titles()))
	numbers := map[string]int32{}
	var encoded []byte
	for title := range class {
		encoded = encoded[:0]
		for _, part := range key(title) {
			encoded = binary.AppendVarint(encoded, int64(part))
		}
		number, known := numbers[string(encoded)]
		if !known {
			number = int32(len(first))
			numbers[string(encoded)] = number
			first = append(first, title)
		}
		class[title] = number
	}
	return class, first
}
