package profiles

// A decoder that lacks a codec or bandwidth can play less of some titles than of others that
// otherwise tie with them. A group's worth is then only the most that its titles are worth.

// best returns the highest of a title's renditions that the device and the decoder can play.
func (w *Window) best(title int) (rendition int, ok bool) {
	c := w.ranker.catalog
	rendition, ok = c.Best(title, w.device)
	if !ok || !w.limited {
		return rendition, ok
	}
	first, _ := c.Renditions(title)
	for rendition >= first && !c.Decodes(rendition, w.query.Decoder) {
		rendition--
	}
	return rendition, rendition >= first
}

// offerEach passes on the entry of each of a group's titles that the query allows and that is not raised.
func (w *Window) offerEach(g *group, score float64, offer func(entry)) {
	for _, title := range g.titles {
		v, playable := w.best(int(title))
		if _, raised := w.taste.raisedScore(title); playable && !raised && !w.hidden(title) {
			offer(entry{preference: w.preference(score, w.ranker.catalog.RankOf(v)), title: title, rendition: int32(v)})
		}
	}
}

// holdings returns the cached renditions that the device and the decoder can play, a title's best first.
// A listed taste needs none, since it looks up its own titles.
func (w *Window) holdings(c *Cache) []holding {
	if w.taste.byList {
		return nil
	}
	if !w.limited {
		return c.playable[w.device]
	}
	var playable []holding
	for _, h := range c.playable[w.device] {
		if w.ranker.catalog.DecodesHeld(int(h.rendition), w.query.Decoder) {
			best, _ := w.best(int(h.title))
			h.best = best == int(h.rendition)
			playable = append(playable, h)
		}
	}
	return playable
}

// Cached reports whether a cache, which may be nil, holds a variant of a rendition that the decoder can play.
func (w *Window) Cached(c *Cache, rendition int) bool {
	return c != nil && c.renditions.has(rendition) && w.ranker.catalog.DecodesHeld(rendition, w.query.Decoder)
}
