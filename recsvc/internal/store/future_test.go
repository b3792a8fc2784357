package store

import (
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

func TestAFutureDateProtectsNoRating(t *testing.T) {
	const now, hour, year = 1_800_000_000, 3600, 365 * 24 * 3600
	s := newStore(t)
	for name, c := range map[string]struct {
		stored, given, now int64
		wins               bool
	}{
		"now against decades ahead":       {stored: now + 70*year, given: now, now: now, wins: true},
		"now against a second ahead":      {stored: now + 1, given: now, now: now, wins: true},
		"just now against hours ahead":    {stored: now + 2*hour, given: now - 5, now: now, wins: true},
		"last year against decades ahead": {stored: now + 70*year, given: now - year, now: now, wins: true},
		"last year against hours ahead":   {stored: now + 2*hour, given: now - year, now: now},
		"both from a clock that is fast":  {stored: now + 9, given: now + 5, now: now},
		"both in the past":                {stored: now - 5, given: now - 9, now: now},
		"a change from an earlier log":    {stored: now + 70*year, given: now},
	} {
		id := RatingID{UserID: name, TitleID: "1"}
		stored := profiles.Rating{UserID: name, TitleID: "1", Value: 1, Time: c.stored}
		given := profiles.Rating{UserID: name, TitleID: "1", Value: 5, Time: c.given}
		change := Change{AddRatings: []profiles.Rating{given}, Now: c.now}
		for way, apply := range map[string]func() error{
			"alone": func() error {
				_, err := s.Apply(t.Context(), change)
				return err
			},
			"with others": func() error {
				_, err := s.ApplyTogether(t.Context(), []Change{change})
				return err
			},
			"as an import": func() error {
				_, err := s.importRatings(t.Context(), change.AddRatings, change.Now)
				return err
			},
		} {
			_, err := s.Apply(t.Context(), Change{PutRating: &stored})
			check(t, err)
			check(t, apply())
			reader := s.NewReader()
			got, _, err := reader.Rating(id)
			reader.Close()
			check(t, err)
			equal(t, name+", "+way+": the new rating wins", got == given, c.wins)
		}
	}
}
