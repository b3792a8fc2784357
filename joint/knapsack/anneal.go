package knapsack

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// mostAnnealed is the most entries that annealing can sweep often enough to help.
	mostAnnealed = 20_000
	rounds       = 24
	stages       = 200 // of one temperature each, in a round
	// Temperatures are shares of what an entry of mean size is worth at the margin.
	hottest, coldest = 0.15, 0.001
)

// annealer is simulated annealing that lets knapsacks overflow at a price, since
// between tight packings there is seldom a path of valid ones.
type annealer struct {
	*layout
	entries   []entry           // by size, so that neighbours swap well
	groups    map[int32][]entry // for moving a group as one
	random    *rand.Rand
	price     []float64 // by knapsack, of a byte too many
	fine      float64   // what the current move has added to the price of overflow
	undo      []step
	best      []int
	bestValue float64
}

type step struct {
	entry entry
	from  int
}

// anneal improves the layout until its value reaches the target or the rounds are spent.
func (l *layout) anneal(ctx context.Context, entries []entry, target float64) {
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.size, b.size) })
	a := annealer{
		layout: l, entries: entries, groups: map[int32][]entry{}, random: rand.New(rand.NewPCG(1, 1)),
		best: l.snapshot(nil, entries), bestValue: l.value,
	}
	var margin, meanSize float64
	for _, e := range entries {
		a.groups[e.group] = append(a.groups[e.group], e)
		meanSize += float64(e.size) / float64(len(entries))
		if l.at[e.item] == outside {
			margin = max(margin, e.density)
		}
	}
	for round := 0; round < rounds && a.bestValue < target && ctx.Err() == nil; round++ {
		// Rounds start ever cooler, in cycles, since the best heat depends on the input.
		a.cool(margin, margin*meanSize, hottest/float64(int(1)<<(round%4)))
		l.refill(ctx, entries)
		a.record()
		l.restore(a.best, entries)
	}
}

func (a *annealer) cool(margin, worth, start float64) {
	a.price = slices.Repeat([]float64{2 * margin}, len(a.room))
	for stage := range stages {
		temperature := worth * start * math.Pow(coldest/start, float64(stage)/stages)
		for range min(40*len(a.entries), 2000) {
			a.try(temperature)
		}
		for k, room := range a.room {
			if room < 0 {
				a.price[k] *= 1.15
			} else {
				a.price[k] = max(margin, a.price[k]*0.93)
			}
		}
	}
}

// try makes a random move, and takes it back unless the Metropolis rule accepts it.
func (a *annealer) try(temperature float64) {
	before := a.value
	a.undo, a.fine = a.undo[:0], 0
	a.propose()
	if loss := before - a.value + a.fine; loss <= 0 || loss < temperature*a.random.ExpFloat64() {
		a.record()
		return
	}
	for _, s := range slices.Backward(a.undo) {
		a.put(s.entry, s.from)
	}
	a.value = before
}

// propose shifts an entry, swaps two, or has one take the place of another that goes anywhere.
func (a *annealer) propose() {
	const near = 8
	n := len(a.entries)
	i, j := a.random.IntN(n), a.random.IntN(n)
	kind, anywhere := a.random.IntN(8), a.random.IntN(len(a.room)+1)-1
	if kind >= 4 {
		j = min(n-1, i+1+j%near)
	}
	first, second := a.entries[i], a.entries[j]
	here, there := a.at[first.item], a.at[second.item]
	switch {
	case kind == 0:
		a.move(first, anywhere)
	case here == there:
	case kind == 1:
		a.move(first, there)
		a.move(second, anywhere)
	default:
		a.move(first, there)
		a.move(second, here)
	}
}

// move takes the packed part of an entry's group along.
func (a *annealer) move(e entry, k int) {
	alone := a.members[e.group] == 1 && a.at[e.item] != outside
	if k != outside && !alone && !a.admits(e, k) {
		for _, other := range a.groups[e.group] {
			if a.at[other.item] != outside {
				a.shift(other, k)
			}
		}
	}
	a.shift(e, k)
}

func (a *annealer) shift(e entry, k int) {
	from := a.at[e.item]
	a.undo = append(a.undo, step{e, from})
	a.fine -= a.overflow(from) + a.overflow(k)
	a.put(e, k)
	a.fine += a.overflow(from) + a.overflow(k)
}

func (a *annealer) overflow(k int) float64 {
	if k == outside || a.room[k] >= 0 {
		return 0
	}
	return -float64(a.room[k]) * a.price[k]
}

func (a *annealer) record() {
	if a.value > a.bestValue && slices.Min(a.room) >= 0 {
		a.best, a.bestValue = a.snapshot(a.best[:0], a.entries), a.value
	}
}
