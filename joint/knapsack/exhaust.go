package knapsack

const (
	// mostExhausted is the most entries for which a proof is tried.
	mostExhausted = 24
	// exhaustEffort is how many nodes it may take.
	exhaustEffort = 1 << 20
)

// tree is a depth-first branch and bound over each entry's knapsack.
type tree struct {
	*layout
	entries   []entry // sorted
	best      []int
	bestValue float64
	nodes     int
}

// exhaust improves the layout, and reports whether it is then proven best.
func (l *layout) exhaust(entries []entry) bool {
	sortEntries(entries)
	t := tree{layout: l, entries: entries, best: l.snapshot(nil, entries), bestValue: l.value}
	for _, e := range entries {
		l.put(e, outside)
	}
	t.visit(entries, 0)
	l.restore(t.best, entries)
	return t.nodes < exhaustEffort
}

func (t *tree) visit(rest []entry, value float64) {
	if value > t.bestValue {
		t.best, t.bestValue = t.snapshot(t.best[:0], t.entries), value
	}
	if t.nodes++; t.nodes >= exhaustEffort || len(rest) == 0 || value+t.hope(rest) <= t.bestValue {
		return
	}
	e := rest[0]
	for k, room := range t.room {
		if e.size <= room && t.admits(e, k) {
			t.put(e, k)
			t.visit(rest[1:], value+e.value)
			t.put(e, outside)
		}
	}
	t.visit(rest[1:], value)
}

// hope is what the rest would add if those that fit somewhere could be cut to fill all the room.
func (t *tree) hope(rest []entry) (value float64) {
	var total, most int64
	for _, room := range t.room {
		total, most = total+room, max(most, room)
	}
	for _, e := range rest {
		if e.size > most {
			continue
		}
		if e.size > total {
			return value + float64(total)*e.density
		}
		total, value = total-e.size, value+e.value
	}
	return value
}
