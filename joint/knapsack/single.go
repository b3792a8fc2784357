package knapsack

import "slices"

const (
	// coreReach is how many entries on each side of the break item are searched.
	coreReach = 256
	// coreEffort is how many states that search may visit.
	coreEffort = 1 << 18
)

// solveSingle moves the entries that it packs to the front, and returns their number
// and an upper bound. Starting from the greedy packing, it searches the core around
// the break item by dynamic programming, outwards, as Pisinger's minknap does.
func solveSingle(entries []entry, capacity int64) (chosen int, bound float64) {
	split, room := selectFitting(entries, capacity)
	greedy := totalValue(entries[:split])
	if split == len(entries) {
		return split, greedy
	}
	low, high := max(0, split-coreReach), min(len(entries), split+coreReach)
	selectFirst(entries[:split], low)
	selectFirst(entries[split:], high-split)
	sortEntries(entries[low:high])

	c := core{entries: entries, low: low, high: high, drop: split - 1, add: split, states: []state{{room: room}}, best: state{room: room}}
	gain := c.search()
	flipped := make([]bool, len(entries))
	for f := c.best.flips; f != nil; f = f.earlier {
		flipped[f.entry] = true
	}
	room = c.best.room
	for i, e := range entries {
		if (i < split) == flipped[i] {
			if e.size > room {
				continue
			}
			room -= e.size
		}
		entries[i], entries[chosen] = entries[chosen], e
		chosen++
	}
	return chosen, greedy + gain
}

// state is a packing, perhaps overfull, told by how it differs from the greedy one.
type state struct {
	room  int64
	gain  float64
	flips *flip
}

type flip struct {
	entry   int
	earlier *flip
}

type core struct {
	entries   []entry
	low, high int     // the sorted range
	drop, add int     // the next entry to try on each side
	states    []state // by falling room and rising gain, so that none dominates another
	spare     []state
	best      state
}

// search sets c.best, and returns the most that any packing gains over the greedy one.
func (c *core) search() float64 {
	for effort := 0; effort < coreEffort && len(c.states) > 0 && (c.drop >= c.low || c.add < c.high); effort += len(c.states) {
		if c.add < c.high {
			c.add++
			c.branch(c.add-1, 1)
		}
		if c.drop >= c.low {
			c.drop--
			c.branch(c.drop+1, -1)
		}
	}
	most := c.best.gain
	for _, s := range c.states {
		most = max(most, c.hope(s))
	}
	return most
}

// hope bounds what s can gain: no untried entry fills its room at a better rate than
// the next to add, or frees room at a lower one than the next to drop.
func (c *core) hope(s state) float64 {
	switch {
	case s.room < 0 && c.drop < 0:
		return 0
	case s.room < 0:
		return s.gain + float64(s.room)*c.entries[max(c.drop, c.low)].density
	case c.add == len(c.entries):
		return s.gain
	}
	return s.gain + float64(s.room)*c.entries[min(c.add, c.high-1)].density
}

// branch merges the states with their copies that add (sign 1) or drop (sign -1) an entry.
func (c *core) branch(i int, sign int64) {
	size, value := sign*c.entries[i].size, float64(sign)*c.entries[i].value
	merged, kept, copied := c.spare[:0], c.states, c.states
	for len(kept)+len(copied) > 0 {
		var s state
		isCopy := len(kept) == 0 || len(copied) > 0 && copied[0].room-size > kept[0].room
		if isCopy {
			s, copied = state{copied[0].room - size, copied[0].gain + value, copied[0].flips}, copied[1:]
		} else {
			s, kept = kept[0], kept[1:]
		}
		if len(merged) > 0 && s.gain <= merged[len(merged)-1].gain || c.hope(s) < c.best.gain {
			continue
		}
		if isCopy {
			s.flips = &flip{i, s.flips}
		}
		if s.room >= 0 && s.gain > c.best.gain {
			c.best = s
		}
		merged = append(merged, s)
	}
	c.states, c.spare = slices.DeleteFunc(merged, func(s state) bool { return c.hope(s) <= c.best.gain }), c.states
}
