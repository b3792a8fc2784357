// Package knapsack packs the most value into one knapsack or several.
package knapsack

import (
	"cmp"
	"context"
	"slices"
)

// Item is something to pack.
type Item struct {
	Size  int64
	Value float64
	Group int
}

// Packing is an answer.
type Packing struct{ Held [][]int }

// Solve packs greedily, by value per byte.
func Solve(ctx context.Context, items []Item, capacities ...int64) (Packing, error) {
	order, room, home, held := make([]int, len(items)), slices.Clone(capacities), map[int]int{}, make([][]int, len(capacities))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(items[b].Value/float64(items[b].Size), items[a].Value/float64(items[a].Size))
	})
	for _, i := range order {
		k, bound := home[items[i].Group]
		if !bound || items[i].Group == 0 {
			k = slices.Index(room, slices.Max(room))
		}
		if items[i].Value > 0 && items[i].Size <= room[k] {
			room[k] -= items[i].Size
			home[items[i].Group], held[k] = k, append(held[k], i)
		}
	}
	for _, list := range held {
		slices.Sort(list)
	}
	return Packing{held}, ctx.Err()
}
