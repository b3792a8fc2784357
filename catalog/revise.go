package catalog

import "slices"

// Revised returns the catalog with some titles added or replaced, and others deleted. It is the one that [New],
// [Catalog.MeasuredBy] and [Catalog.Keeping] would give, but only the given titles are checked.
// An id that c lacks is not deleted, and nor is one that is also put.
func (c *Catalog) Revised(put []Title, deleted []string) (*Catalog, error) {
	put, err := cleanTitles(put)
	if err != nil {
		return nil, err
	}
	var gone []int
	for _, id := range deleted {
		if title, ok := c.Find(id); ok {
			gone = append(gone, title)
		}
	}
	if len(gone) == 0 && !slices.ContainsFunc(put, c.isReshapedBy) {
		return c.edited(put), nil
	}
	slices.Sort(gone)
	return number(c.merged(put, slices.Compact(gone)), c.keeping).MeasuredBy(c.rungs), nil
}

// SharesShape reports whether one catalog came from the other by edits that leave all
// numbers, genres, resolutions, rules and series as they are.
func (c *Catalog) SharesShape(other *Catalog) bool { return &c.first[0] == &other.first[0] }

// isReshapedBy reports whether a title is new, or differs from its namesake in anything from which c's tables are made.
func (c *Catalog) isReshapedBy(t Title) bool {
	title, known := c.Find(t.ID)
	if !known {
		return true
	}
	old := &c.titles[title]
	sameVariants := slices.EqualFunc(t.Renditions, old.Renditions, func(a, b Rendition) bool { return CompareVariants(a, b) == 0 })
	sameEpisode := t.Series == old.Series && compareEpisodes(&t, old) == 0 && (t.Series == "" || t.Tenant == old.Tenant)
	sameRules := t.MinAge == old.MinAge && slices.Equal(t.Countries, old.Countries)
	return !sameVariants || !sameEpisode || !sameRules || !slices.Equal(t.Genres, old.Genres) || t.sharesBytes() != old.sharesBytes()
}

// edited replaces titles that do not reshape c, and shares its tables.
func (c *Catalog) edited(put []Title) *Catalog {
	next := *c
	next.titles, next.holdings = slices.Clone(c.titles), slices.Clone(c.holdings)
	for _, t := range put {
		title, _ := c.Find(t.ID)
		next.titles[title] = t
		if next.holdings != nil {
			next.keepTitle(title)
		}
	}
	return &next
}

// merged returns c's titles with some put and others gone. Both come in the catalog's order.
func (c *Catalog) merged(put []Title, gone []int) []Title {
	titles, next := make([]Title, 0, len(c.titles)+len(put)), 0
	copyUpTo := func(end int) {
		for ; len(gone) > 0 && gone[0] < end; gone = gone[1:] {
			if gone[0] >= next {
				titles, next = append(titles, c.titles[next:gone[0]]...), gone[0]+1
			}
		}
		titles, next = append(titles, c.titles[next:end]...), end
	}
	for _, t := range put {
		place, replaces := slices.BinarySearchFunc(c.titles, t.ID, func(t Title, id string) int { return CompareIDs(t.ID, id) })
		copyUpTo(place)
		titles = append(titles, t)
		if replaces {
			next++
		}
	}
	copyUpTo(len(c.titles))
	return titles
}
