package knapsack

import (
	"context"
	"math/bits"
	"slices"
)

const (
	// closeEnough is the share of the bound that is not worth a further search.
	closeEnough = 2e-4
	// leastReserve is how many entries beyond the margin stay in the running.
	leastReserve = 256
)

// layout is a packing of several knapsacks in the making.
type layout struct {
	capacities []int64
	room       []int64
	at         []int   // by item, its knapsack
	home       []int32 // by group, its knapsack, while any member is packed
	members    []int32 // by group, how many are packed
	value      float64
}

// solveMultiple writes each item's knapsack to at, and returns an upper bound. One
// knapsack as large as all together gives that bound, and a choice that nearly fits.
// With many items to a knapsack little is lost in dealing it out; with few, a search follows.
func solveMultiple(ctx context.Context, entries []entry, capacities []int64, at []int) float64 {
	var total int64
	for _, capacity := range capacities {
		total += capacity
	}
	chosen, bound := solveSingle(entries, total)
	l := &layout{capacities: capacities, room: slices.Clone(capacities), at: at, home: make([]int32, 2*len(at)), members: make([]int32, 2*len(at))}
	l.deal(entries[:chosen])
	if target := bound * (1 - closeEnough); l.value < target {
		reserve := min(len(entries)-chosen, max(leastReserve, len(entries)/len(capacities)))
		selectFirst(entries[chosen:], reserve)
		running := entries[:chosen+reserve]
		l.refill(ctx, running)
		if len(entries) <= mostExhausted && l.exhaust(entries) {
			bound = l.value
		} else if len(running) <= mostAnnealed {
			l.anneal(ctx, running, target)
		}
	}
	l.topUp(entries)
	return bound
}

// put moves an entry to knapsack k, or outside. The caller keeps its group together.
func (l *layout) put(e entry, k int) {
	if from := l.at[e.item]; from != outside {
		l.room[from] += e.size
		l.members[e.group]--
		l.value -= e.value
	}
	if l.at[e.item] = k; k != outside {
		l.room[k] -= e.size
		l.members[e.group]++
		l.home[e.group] = int32(k)
		l.value += e.value
	}
}

// admits reports whether an entry's group lets it be in knapsack k.
func (l *layout) admits(e entry, k int) bool {
	return l.members[e.group] == 0 || int(l.home[e.group]) == k
}

// deal packs whole groups, from the large to the small, each in the next knapsack with room.
func (l *layout) deal(entries []entry) {
	sizes := make([]int64, len(l.home))
	for _, e := range entries {
		sizes[e.group] += e.size
	}
	var classes [64][]int32
	for i, e := range entries {
		class := bits.Len64(uint64(sizes[e.group]))
		classes[class] = append(classes[class], int32(i))
	}
	unbooked, k := slices.Clone(l.room), 0
	for _, class := range slices.Backward(classes[:]) {
		for _, i := range class {
			e := entries[i]
			if l.members[e.group] > 0 {
				l.put(e, int(l.home[e.group]))
				continue
			}
			for tries := len(unbooked); tries > 0 && unbooked[k] < sizes[e.group]; tries-- {
				k = (k + 1) % len(unbooked)
			}
			if unbooked[k] >= sizes[e.group] {
				unbooked[k] -= sizes[e.group]
				l.put(e, k)
			}
		}
	}
}

// refill solves each knapsack anew, from what it holds and what none does. That also mends an overfull one.
func (l *layout) refill(ctx context.Context, entries []entry) {
	var pool []entry
	for k, capacity := range l.capacities {
		if ctx.Err() != nil {
			return
		}
		pool = pool[:0]
		var held float64
		for _, e := range entries {
			if at := l.at[e.item]; at == k {
				pool, held = append(pool, e), held+e.value
			} else if at == outside && e.size <= capacity && l.admits(e, k) {
				pool = append(pool, e)
			}
		}
		chosen, _ := solveSingle(pool, capacity)
		if l.room[k] >= 0 && totalValue(pool[:chosen]) <= held {
			continue
		}
		for _, e := range pool[:chosen] {
			l.put(e, k)
		}
		for _, e := range pool[chosen:] {
			l.put(e, outside)
		}
	}
}

// topUp packs whatever still fits.
func (l *layout) topUp(entries []entry) {
	most := slices.Max(l.room)
	for _, e := range entries {
		if e.size > most || l.at[e.item] != outside {
			continue
		}
		for k, room := range l.room {
			if e.size <= room && l.admits(e, k) {
				l.put(e, k)
				most = slices.Max(l.room)
				break
			}
		}
	}
}

// snapshot appends the entries' knapsacks to places.
func (l *layout) snapshot(places []int, entries []entry) []int {
	for _, e := range entries {
		places = append(places, l.at[e.item])
	}
	return places
}

func (l *layout) restore(places []int, entries []entry) {
	for i, e := range entries {
		l.put(e, places[i])
	}
}
