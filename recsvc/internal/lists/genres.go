package lists

import (
	"encoding/json"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// AllGenres asks for titles that have every one of some genres. In JSON it is
// either a list of those, or true to say that they are the query's own genres.
type AllGenres struct {
	OfQuery bool
	Names   []string
}

// MarshalJSON writes the list if there is one.
func (a AllGenres) MarshalJSON() ([]byte, error) {
	if len(a.Names) > 0 {
		return json.Marshal(a.Names)
	}
	return json.Marshal(a.OfQuery)
}

// UnmarshalJSON reads a list of names, or true or false.
func (a *AllGenres) UnmarshalJSON(data []byte) error {
	*a = AllGenres{}
	if strings.HasPrefix(string(data), "[") {
		return json.Unmarshal(data, &a.Names)
	}
	return json.Unmarshal(data, &a.OfQuery)
}

func applyGenres(s *Snapshot, q *Query, t *terms) (err error) {
	t.Genres, err = s.findGenres("genre", q.Genres)
	return err
}

// applyAllGenres comes after applyGenres.
func applyAllGenres(s *Snapshot, q *Query, t *terms) (err error) {
	t.AllGenres, err = s.findGenres("all_genres", q.AllGenres.Names)
	if q.AllGenres.OfQuery {
		t.AllGenres = append(t.AllGenres, t.Genres...)
	}
	return err
}

func (s *Snapshot) findGenres(field string, names []string) (genres []int, err error) {
	const mostNamed = 30
	if names, err = splitUnknown(field, names, maxListedGenres, s.catalog.FindGenre); err != nil {
		return nil, err
	}
	for _, name := range names {
		genre, ok := s.catalog.FindGenre(name)
		if !ok {
			known := s.catalog.Genres()
			return nil, refusal.Invalid(field, "%q is not in the catalog, whose genres include: %s", name, strings.Join(known[:min(len(known), mostNamed)], ", "))
		}
		genres = append(genres, genre)
	}
	return genres, nil
}
