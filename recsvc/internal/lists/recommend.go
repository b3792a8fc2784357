package lists

import (
	"reflect"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Recommend returns a user's list. A user of whom nothing is known gets popular titles.
func (s *Snapshot) Recommend(userID string, q Query) (Answer, error) {
	if err := refusal.CheckID("user", userID); err != nil {
		return Answer{}, err
	}
	d, err := s.digest(userID)
	if err != nil {
		return Answer{}, err
	}
	u := d.user(s, userID)
	r := &request{Snapshot: s, user: u, terms: u.usual}
	var list profiles.List
	// The query is looked at whole, so that no rule can be left out.
	if reflect.ValueOf(&q).Elem().IsZero() {
		list, err = r.usualList(d)
	} else if err = r.apply(&q); err == nil {
		list, err = r.listFrom(d)
	}
	if err != nil {
		return Answer{}, err
	}
	return r.answer(list, d.personalized), nil
}

// recommend is for a request whose user has been read.
func (r *request) recommend() Answer {
	taste := r.user.taste()
	return r.answer(r.list(r.fromModel(taste)), taste.Personalized())
}
