package lists

import (
	"reflect"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Recommend returns a user's list. A user of whom nothing is known gets popular titles.
func (s *Snapshot) Recommend(userID string, q Query) (Answer, error) {
	if err := refusal.CheckID("user", userID); err != nil {
		return Answer{}, err
	}
	u, err := s.user(userID)
	if err != nil {
		return Answer{}, err
	}
	// The query and the terms are compared whole, so that no rule can be left out of the comparison.
	if reflect.ValueOf(&q).Elem().IsZero() {
		scored := u.scored()
		usual := request{Snapshot: s, user: u, terms: u.usual}
		return usual.answer(scored.list, scored.taste.Personalized()), nil
	}
	r, err := s.newRequest(u, q)
	if err != nil {
		return Answer{}, err
	}
	return r.recommend(), nil
}

func (r *request) recommend() Answer {
	scored := r.user.scored()
	list := scored.list
	if !reflect.DeepEqual(&r.terms, &r.user.usual) {
		list = r.list(r.fromModel(&scored.taste))
	}
	return r.answer(list, scored.taste.Personalized())
}
