package reactive

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/profiles"
)

// likedStars is the least rating that makes a title a successor.
const likedStars = 3

// A sequence is one user's ratings in the order of time.
type sequence struct {
	steps []step
	liked []int32
}

// A step is a rated title. Its successors are the sequence's liked[next:].
type step struct{ title, next int32 }

// newSequence keeps the latest ratings, up to limit.
func newSequence(history profiles.History, limit int) sequence {
	ratings := slices.Clone(history)
	slices.SortFunc(ratings, func(a, b profiles.Rated) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Title, b.Title))
	})
	ratings = ratings[max(len(ratings)-limit, 0):]
	s := sequence{steps: make([]step, len(ratings))}
	for first, end := 0, 0; first < len(ratings); first = end {
		for ; end < len(ratings) && ratings[end].Time == ratings[first].Time; end++ {
			if ratings[end].Value >= likedStars {
				s.liked = append(s.liked, ratings[end].Title)
			}
		}
		for i := first; i < end; i++ {
			s.steps[i] = step{title: ratings[i].Title, next: int32(len(s.liked))}
		}
	}
	return s
}

func checkHistories(titles int, histories []profiles.History) error {
	if titles < 0 {
		return fmt.Errorf("the number of titles, %d, is below 0", titles)
	}
	for user, history := range histories {
		for _, rated := range history {
			if rated.Title < 0 || int(rated.Title) >= titles {
				return fmt.Errorf("history %d: title %d is not among the %d titles", user, rated.Title, titles)
			}
		}
	}
	return nil
}
