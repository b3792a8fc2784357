package dataset

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// An evidence is a kind of record that names a title, and so tells what will be played.
type evidence struct {
	name string
	// sink passes each record to visit.
	sink func(visit visitor) loaders.Sink
}

// A visitor is given a record's title, and its time in seconds since 1970, or 0 if it has none.
type visitor func(titleID string, time int64) error

var evidences = []evidence{
	{"ratings", func(visit visitor) loaders.Sink {
		return loaders.Sink{Rating: func(r profiles.Rating) error { return visit(r.TitleID, r.Time) }}
	}},
	{"plays", func(visit visitor) loaders.Sink {
		return loaders.Sink{Play: func(p profiles.Play) error { return visit(p.TitleID, p.Time) }}
	}},
	{"views", func(visit visitor) loaders.Sink {
		return loaders.Sink{Views: func(v catalog.Views) error { return visit(v.TitleID, StartOf(v.Day)) }}
	}},
}

// namedTitles returns the id of every title that some evidence names before the cutoff.
func namedTitles(ctx context.Context, reader *store.Reader, end cutoff) ([]string, error) {
	ids := map[string]bool{}
	for _, e := range evidences {
		err := reader.Scan(ctx, e.sink(func(id string, time int64) error {
			if !end.hides(time) {
				ids[id] = true
			}
			return nil
		}))
		if err != nil {
			return nil, err
		}
	}
	return slices.SortedFunc(maps.Keys(ids), catalog.CompareIDs), nil
}

// A match counts the records of one evidence whose titles a catalog has, and the others.
type match struct {
	known, unknown int
	// example is the first id that is not in the catalog.
	example string
}

// match reads records until there are enough to judge by, and one of them matches.
func (e evidence) match(ctx context.Context, reader *store.Reader, c *catalog.Catalog) (m match, err error) {
	const enough = 200_000
	errEnough := errors.New("enough")
	err = reader.Scan(ctx, e.sink(func(id string, _ int64) error {
		if _, ok := c.Find(id); ok {
			m.known++
		} else if m.unknown++; m.example == "" {
			m.example = id
		}
		if m.known > 0 && m.known+m.unknown >= enough {
			return errEnough
		}
		return nil
	}))
	if errors.Is(err, errEnough) {
		err = nil
	}
	return m, err
}

// checkEvidence refuses a store that tells nothing of what will be played, and
// warns of one in which most ratings, plays or views are of titles that the catalog lacks.
func (d *Dataset) checkEvidence(ctx context.Context, reader *store.Reader) error {
	var known int
	var mismatch error
	for _, e := range evidences {
		m, err := e.match(ctx, reader, d.Catalog)
		if err != nil {
			return err
		}
		known += m.known
		if m.unknown > m.known {
			ids := fmt.Sprintf("they have ids such as %.64q, and the catalog such as %.64q", m.example, d.Catalog.Titles()[0].ID)
			d.Warnings.Add("most %s are of titles that are not in the catalog, and are left out: %s", e.name, ids)
			mismatch = fmt.Errorf("none of the %s is of a title in the catalog: %s; import files that use the same ids", e.name, ids)
		}
	}
	switch {
	case known > 0:
		return nil
	case mismatch != nil:
		return mismatch
	case len(d.Users) == 0:
		return errors.New("the store holds no ratings and no users: import plays.csv or ratings.csv with `recsvc import`")
	}
	return nil
}
