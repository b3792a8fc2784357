package profiles

import "slices"

// hidden reports whether the viewer's history, or the query by name, leaves out a title.
func (w *Window) hidden(title int32) bool {
	if w.excluded(title) {
		return true
	}
	if _, episode := w.ranker.catalog.SeriesOf(int(title)); episode {
		now, _ := w.ToPlay(int(title))
		return now != int(title)
	}
	if w.query.IncludeSeen {
		return false
	}
	_, seen := w.taste.ratings.find(title)
	return seen
}

func (w *Window) excluded(title int32) bool {
	return w.query.Exclude != nil && w.query.Exclude.Contains(uint32(title))
}

// suits reports whether a title has the query's genres, and the viewer may watch it.
func (w *Window) suits(title int32) bool {
	c, q := w.ranker.catalog, &w.query
	if c.HasRules() && !q.Clearance.Allows(&c.Titles()[title]) {
		return false
	}
	if len(q.Genres)+len(q.AllGenres) == 0 {
		return true
	}
	genres := c.GenresOf(int(title))
	has := func(genre int) bool { return slices.Contains(genres, genre) }
	lacks := func(genre int) bool { return !has(genre) }
	return (len(q.Genres) == 0 || slices.ContainsFunc(q.Genres, has)) && !slices.ContainsFunc(q.AllGenres, lacks)
}

// admits reports whether the query allows a title.
func (w *Window) admits(title int32) bool { return w.suits(title) && !w.hidden(title) }

// admitsGroup reports whether a ranking by cohorts should look at a group's titles.
func (w *Window) admitsGroup(g *group) bool { return !g.later && w.suits(g.titles[0]) }

// Eligible reports whether the query allows a title, whatever it scores, and
// returns the best of its renditions that the device can play.
func (w *Window) Eligible(title int) (rendition int, ok bool) {
	rendition, playable := w.best(title)
	return rendition, playable && w.ranker.has(title) && w.admits(int32(title))
}

// Item returns a title that somebody has chosen for the list, such as an editor, at the best rendition that
// the device can play. It may be one that the viewer has seen, or any episode. The rest of the query holds for it.
func (w *Window) Item(title int, c *Cache) (item Item, ok bool) {
	rendition, playable := w.best(title)
	if !playable || !w.ranker.has(title) || !w.suits(int32(title)) || w.excluded(int32(title)) {
		return Item{}, false
	}
	item = Item{Title: title, Rendition: rendition, Score: w.ranker.popularity[title], Cached: w.Cached(c, rendition)}
	if w.taste.known {
		item.Score = w.preference(w.scoreOf(int32(title)), w.ranker.catalog.RankOf(rendition))
	}
	return item, true
}
