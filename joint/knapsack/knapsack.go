package knapsack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Item is something to pack.
type Item struct {
	Size  int64
	Value float64
	// Group is 0, or a number up to the number of items. Any of a group's items may
	// be left out, but those that are packed share one knapsack.
	Group int
}

// Packing is an answer of [Solve].
type Packing struct {
	// Held has, for each knapsack, the ascending indices of its items.
	Held [][]int
	// Value is their sum.
	Value float64
	// Bound is a value that no packing exceeds. It equals Value where that is proven best.
	Bound float64
}

// These limits keep sums of sizes within 64 bits.
const (
	mostKnapsacks = 500
	mostCapacity  = 1 << 54
)

// outside stands for the knapsack of an item that is not packed.
const outside = -1

// Solve packs items, each at most once, into knapsacks of the given capacities: from
// 1 to 500 of them, of up to 2^54 each. Items without value are left out, and no
// other is left out that would still fit.
func Solve(ctx context.Context, items []Item, capacities ...int64) (Packing, error) {
	if err := errors.Join(checkItems(items), checkCapacities(capacities)); err != nil {
		return Packing{}, err
	}
	if err := ctx.Err(); err != nil {
		return Packing{}, err
	}
	entries := candidates(items, slices.Max(capacities))
	at := slices.Repeat([]int{outside}, len(items))
	if len(capacities) > 1 {
		bound := solveMultiple(ctx, entries, capacities, at)
		if err := ctx.Err(); err != nil {
			return Packing{}, err
		}
		return newPacking(items, at, len(capacities), bound), nil
	}
	chosen, bound := solveSingle(entries, capacities[0])
	for _, e := range entries[:chosen] {
		at[e.item] = 0
	}
	return newPacking(items, at, 1, bound), nil
}

func checkItems(items []Item) error {
	var total float64
	for i, item := range items {
		total += item.Value
		switch {
		case item.Size < 0 || !(item.Value >= 0) || math.IsInf(total, 0):
			return fmt.Errorf("item %d: size %d and value %g must be at least 0, and the values' sum finite", i, item.Size, item.Value)
		case item.Group < 0 || item.Group > len(items):
			return fmt.Errorf("item %d: group %d is not from 0 to %d", i, item.Group, len(items))
		}
	}
	return nil
}

func checkCapacities(capacities []int64) error {
	if len(capacities) == 0 || len(capacities) > mostKnapsacks {
		return fmt.Errorf("there are %d knapsacks, and must be from 1 to %d", len(capacities), mostKnapsacks)
	}
	for k, capacity := range capacities {
		if capacity < 0 || capacity > mostCapacity {
			return fmt.Errorf("knapsack %d: capacity %d is not from 0 to 2^54", k, capacity)
		}
	}
	return nil
}

// entry is an item that is worth packing and fits some knapsack.
type entry struct {
	size           int64
	value, density float64
	// group is below twice the number of items: one without a group has its own.
	item, group int32
}

func candidates(items []Item, largest int64) []entry {
	entries := make([]entry, 0, len(items))
	for i, item := range items {
		if item.Value == 0 || item.Size > largest {
			continue
		}
		group := item.Group - 1
		if item.Group == 0 {
			group = len(items) + i
		}
		entries = append(entries, entry{item.Size, item.Value, item.Value / float64(item.Size), int32(i), int32(group)})
	}
	return entries
}

func newPacking(items []Item, at []int, knapsacks int, bound float64) Packing {
	const rounding = 1e-12
	p := Packing{Held: make([][]int, knapsacks), Bound: bound}
	for i, k := range at {
		if k != outside {
			p.Held[k] = append(p.Held[k], i)
			p.Value += items[i].Value
		}
	}
	if p.Value >= bound*(1-rounding) {
		p.Bound = p.Value
	}
	return p
}

func totalValue(entries []entry) (total float64) {
	for _, e := range entries {
		total += e.value
	}
	return total
}
