package solver

import (
	"context"

	"github.com/recsvc/recsvc/joint/knapsack"
)

// A problem without viewers is a knapsack for each bin. It needs no descent: its prices are its
// values, and those settle all but the few items near each bin's margin (Dembo and Hammer, 1980).

// greedy is the fractional optimum of such a problem.
type greedy struct {
	prices
	// slack is, by bin, how far the items that are above the margin fall short of the bound.
	slack []float64
}

func (p *Problem) greedy() greedy {
	g := greedy{prices: prices{bound: p.Base, price: make([]float64, len(p.Items))}, slack: make([]float64, len(p.Capacity))}
	for v, item := range p.Items {
		if item.Size <= p.Capacity[item.Bin] {
			g.price[v] = item.Value
		}
	}
	g.rent = p.margins(g.price, 1)
	room := make([]int64, len(p.Capacity))
	for bin, capacity := range p.Capacity {
		room[bin] = capacity
		g.bound += g.rent[bin] * float64(capacity)
	}
	for v, item := range p.Items {
		profit := g.profit(v, item)
		if profit <= 0 {
			continue
		}
		g.bound += profit
		if item.Size <= room[item.Bin] {
			room[item.Bin] -= item.Size
		} else { // Rounding has lifted an item at the margin above it.
			g.slack[item.Bin] += profit
		}
	}
	for bin := range room {
		g.slack[bin] += g.rent[bin] * float64(room[bin])
	}
	return g
}

// pack solves a problem without viewers, and reports whether the search is over.
// Its work is small and bounded, so it runs even once ctx has ended.
func (r *run) pack() bool {
	p := r.problem
	g := p.greedy()
	if r.Bound, r.Rent = g.bound, g.rent; r.closes(r.Value, r.Bound) {
		return true
	}

	chosen, bound := make([]bool, len(p.Items)), p.Base
	room := append([]int64(nil), p.Capacity...)
	cores, numbers := make([][]knapsack.Item, len(room)), make([][]int, len(room))
	for v, item := range p.Items {
		switch profit, slack := g.profit(v, item), g.slack[item.Bin]+negligible; {
		case profit > slack:
			chosen[v] = true
			room[item.Bin] -= item.Size
			bound += item.Value
		case profit >= -slack && g.price[v] > 0:
			cores[item.Bin] = append(cores[item.Bin], knapsack.Item{Size: item.Size, Value: item.Value})
			numbers[item.Bin] = append(numbers[item.Bin], v)
		}
	}
	for bin, core := range cores {
		if len(core) == 0 && room[bin] >= 0 {
			continue
		}
		packing, err := knapsack.Solve(context.WithoutCancel(r.ctx), core, room[bin])
		if err != nil { // The bin is beyond that solver's range, so the general one must do.
			return false
		}
		for _, i := range packing.Held[0] {
			chosen[numbers[bin][i]] = true
		}
		bound += packing.Bound
	}
	r.consider(chosen)
	r.Bound = min(r.Bound, bound)
	// Any gap that is left comes of many items that tie. Branching narrows that only with unusual effort.
	return r.done() || r.Effort <= 1
}
