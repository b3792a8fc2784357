package cellsim

import "math/bits"

// caches is what a scenario's stations hold, and whom that serves.
type caches struct {
	audiences []crowd
	held      []shelf
	// copies counts, by title and user, the stations in reach that hold the title.
	copies [titles][users]uint16
	// By title, the users who reach at least one copy, and at least two.
	served, servedTwice [titles]crowd
}

// A shelf is a set of titles, with a bit for each.
type shelf [(titles + 63) / 64]uint64

func (s *shelf) flip(title int) { s[title>>6] ^= 1 << (title & 63) }

// leastPopular needs a shelf that is not empty.
func (s *shelf) leastPopular() int {
	word := len(s) - 1
	for s[word] == 0 {
		word--
	}
	return word<<6 + bits.Len64(s[word]) - 1
}

// firstOf returns the first of the titles that a colour holds. Colours past the catalog's end begin it again.
func firstOf(color int) int { return color * room % titles }

// fill empties the stations of s, and gives those that have one of the colours its titles.
func (c *caches) fill(s Scenario, colors []int) {
	*c = caches{audiences: s.audiences, held: make([]shelf, len(s.Stations))}
	for station, color := range colors {
		for i := range room {
			c.add(station, firstOf(color)+i)
		}
	}
}

func (c *caches) add(station, title int) {
	audience := c.audiences[station]
	c.held[station].flip(title)
	c.servedTwice[title] |= c.served[title] & audience
	c.served[title] |= audience
	for ; audience != 0; audience &= audience - 1 {
		c.copies[title][bits.TrailingZeros64(audience)]++
	}
}

func (c *caches) remove(station, title int) {
	audience := c.audiences[station]
	c.held[station].flip(title)
	c.served[title] &^= audience &^ c.servedTwice[title]
	for ; audience != 0; audience &= audience - 1 {
		user := bits.TrailingZeros64(audience)
		if c.copies[title][user]--; c.copies[title][user] == 1 {
			c.servedTwice[title] &^= 1 << user
		}
	}
}

// admit has a station swap its least popular title for one that it lacks.
func (c *caches) admit(station, title int) {
	c.remove(station, c.held[station].leastPopular())
	c.add(station, title)
}
