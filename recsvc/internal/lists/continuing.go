package lists

import (
	"slices"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Continue returns the titles that a user has left unfinished and the next
// episodes of their series, the latest first. The cache changes nothing but the items' marks.
func (s *Snapshot) Continue(userID string, q Query) (Answer, error) {
	if err := refusal.CheckID("user", userID); err != nil {
		return Answer{}, err
	}
	r, err := s.requestFor(userID, q)
	if err != nil {
		return Answer{}, err
	}
	return r.continuing(), nil
}

func (r *request) continuing() Answer {
	r.continues = true
	history := r.history()
	marks, w := r.ranker.Continuing(history), r.unranked(r.fromRanking(profiles.Ranking{}, history))
	pinned, cached := r.pinned(w), r.stockOf(r.reach).laidOut
	items := slices.Clone(pinned)
	for _, mark := range marks {
		if len(items) >= r.offset+r.Count {
			break
		}
		if item, ok := w.Item(int(mark.Title), cached); ok && !r.hasEntry(pinned, item.Title) {
			items = append(items, item)
		}
	}
	items = part(items, r.offset, r.Count)

	answer := r.answer(profiles.List{Items: items}, len(history.Ratings) > 0)
	resume := make([]int, len(items))
	for i, item := range items {
		if at := slices.IndexFunc(marks, func(mark profiles.Bookmark) bool { return int(mark.Title) == item.Title }); at >= 0 {
			resume[i] = int(marks[at].Seconds)
		}
		answer.Items[i].ResumeSeconds = &resume[i]
		// An app that sorts by score keeps the order.
		answer.Items[i].Score = 1 / float64(r.offset+i+1)
	}
	return answer
}
