package cellsim

import (
	"cmp"
	"math/bits"
	"slices"
)

// serveJointly returns whom the joint policy serves each title. Where the turns end depends on where they
// begin: empty stations do better among few, and trivial ones among many. So it keeps the better of both.
func (c *caches) serveJointly(s Scenario, demand *zipf) [titles]crowd {
	c.fill(s, nil)
	c.settle(s, demand)
	fromEmpty, hits := c.served, c.expectedHits(demand)
	c.fill(s, make([]int, len(s.Stations)))
	if c.settle(s, demand); c.expectedHits(demand) > hits {
		return c.served
	}
	return fromEmpty
}

// expectedHits is of one request by each user.
func (c *caches) expectedHits(demand *zipf) (hits float64) {
	for title, served := range &c.served {
		hits += demand.shares[title] * float64(bits.OnesCount64(served))
	}
	return hits
}

// settle lets each station in turn take its best content given the others', until
// none changes. It ends because every change raises the hit rate.
func (c *caches) settle(s Scenario, demand *zipf) {
	// Those who reach the most users go first, so that the most popular titles serve the most.
	var order []int
	for station, audience := range s.audiences {
		if audience != 0 {
			order = append(order, station)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(bits.OnesCount64(s.audiences[b]), bits.OnesCount64(s.audiences[a]))
	})
	// unsettled has the stations to which a user's other stations may have left something better.
	unsettled := slices.Repeat([]bool{true}, len(s.audiences))
	for changed := true; changed; {
		changed = false
		for _, station := range order {
			if unsettled[station] && c.respond(station, demand) {
				changed = true
				for other, audience := range s.audiences {
					unsettled[other] = unsettled[other] || audience&s.audiences[station] != 0
				}
			}
			unsettled[station] = false
		}
	}
}

// A slot is a station's room for one title, and the hits that the title adds to the other stations'.
type slot struct {
	title int
	worth float64
}

// respond gives a station the titles that add the most hits to the others', and reports whether it changed.
func (c *caches) respond(station int, demand *zipf) (changed bool) {
	audience := c.audiences[station]
	worth := func(title int, servedByOthers crowd) float64 {
		return demand.shares[title] * float64(bits.OnesCount64(audience&^servedByOthers))
	}
	slots := make([]slot, 0, room)
	for i, word := range &c.held[station] {
		for ; word != 0; word &= word - 1 {
			title := i<<6 + bits.TrailingZeros64(word)
			slots = append(slots, slot{title, worth(title, c.servedTwice[title])})
		}
	}
	// A title's worth does not depend on the station's other titles, so swaps reach the best set.
	// The search ends at a title that would not be worth a slot even if nobody else held it.
	weakest, least := weakestOf(slots)
	for title := 0; title < titles && worth(title, 0) > least; title++ {
		gain := worth(title, c.served[title])
		if gain <= least {
			continue
		}
		if weakest == len(slots) {
			slots = append(slots, slot{})
		} else {
			c.remove(station, slots[weakest].title)
		}
		c.add(station, title)
		slots[weakest], changed = slot{title, gain}, true
		weakest, least = weakestOf(slots)
	}
	return changed
}

// weakestOf returns the slot that is worth least. While there is room, that is the next free one.
func weakestOf(slots []slot) (index int, worth float64) {
	if len(slots) < room {
		return len(slots), 0
	}
	worth = slots[0].worth
	for i, s := range slots {
		if s.worth < worth {
			index, worth = i, s.worth
		}
	}
	return index, worth
}
