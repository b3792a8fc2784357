package simulator

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// past is what the store held before the viewers began.
type past struct {
	users []string
	// lately has each user's last few titles. The viewers' own choices are drawn from it, so what was trending stays so.
	lately []*catalog.Title
}

// readPast goes by a user's plays, or by the ratings of one who has none.
func readPast(ctx context.Context, reader *store.Reader, c *catalog.Catalog) (p past, err error) {
	lately := map[string][]profiles.Played{}
	keep := func(user string, log []profiles.Played) {
		const few = 5
		latestFirst := slices.SortedStableFunc(slices.Values(log), func(a, b profiles.Played) int { return cmp.Compare(b.Time, a.Time) })
		if len(log) > 0 {
			lately[user] = slices.Clone(latestFirst[:min(len(log), few)])
		}
	}
	err = reader.EachHistory(ctx, c, func(user string, ratings profiles.History) error {
		log := make([]profiles.Played, len(ratings))
		for i, rated := range ratings {
			log[i] = profiles.Played{Title: rated.Title, Time: rated.Time}
		}
		keep(user, log)
		return nil
	})
	if err == nil {
		err = reader.EachPlayLog(ctx, c, func(user string, log []profiles.Played) error {
			keep(user, log)
			return nil
		})
	}
	p.users = slices.Sorted(maps.Keys(lately))
	for _, user := range p.users {
		for _, played := range lately[user] {
			p.lately = append(p.lately, &c.Titles()[played.Title])
		}
	}
	return p, err
}
