package cells

import (
	"cmp"
	"slices"
)

// Color gives each vertex of a graph a colour from 0 up that none of its neighbours has.
// neighbours[v] lists the vertices next to v, and each of them must list v.
// Vertices take the lowest free colour in turn: the largest degree first, ties by index.
func Color(neighbours [][]int) []int {
	const none = -1
	order, colors := make([]int, len(neighbours)), make([]int, len(neighbours))
	for v := range order {
		order[v], colors[v] = v, none
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(neighbours[b]), len(neighbours[a])) })
	taken := make([]bool, len(neighbours)+1)
	for _, v := range order {
		clear(taken)
		for _, other := range neighbours[v] {
			if c := colors[other]; c != none {
				taken[c] = true
			}
		}
		colors[v] = slices.Index(taken, false)
	}
	return colors
}
