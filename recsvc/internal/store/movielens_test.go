package store

import (
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/loaders"
)

func TestMovieLensTwice(t *testing.T) {
	const titles, raters, ratings = 9742, 610, 100836 // from the data set's README
	paths, s := catalogtest.Data(t), newStore(t)
	load := func() Changes {
		im := s.NewImport()
		sink := loaders.Sink{Title: im.Title, Rendition: im.Rendition, User: im.User, Rating: im.Rating}
		_, err := loaders.Load(t.Context(), paths, sink, loaders.Options{})
		check(t, err)
		changes, err := im.Commit(t.Context())
		check(t, err)
		return changes
	}
	equal(t, "ratings", load().Ratings, Count{Read: ratings, Added: ratings})
	all, stored := readStore(t, s), 0
	for _, history := range all.histories {
		stored += len(history)
	}
	equal(t, "sizes", []int{len(all.titles), len(all.raters), stored}, []int{titles, raters, ratings})

	version := s.db.MaxVersion()
	equal(t, "ratings again", load().Ratings, Count{Read: ratings, Unchanged: ratings})
	equal(t, "Badger's version", s.db.MaxVersion(), version)
}
