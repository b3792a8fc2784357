package cells

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestColorIsGreedyByDegree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		neighbours := make([][]int, rapid.IntRange(0, 12).Draw(t, "vertices"))
		for v := range neighbours {
			for w := range v {
				if rapid.Bool().Draw(t, "edge") {
					neighbours[v], neighbours[w] = append(neighbours[v], w), append(neighbours[w], v)
				}
			}
		}
		colors := Color(neighbours)
		for v, around := range neighbours {
			lowest := 0
			for slices.ContainsFunc(around, func(w int) bool {
				earlier := len(neighbours[w]) > len(around) || len(neighbours[w]) == len(around) && w < v
				return earlier && colors[w] == lowest
			}) {
				lowest++
			}
			if colors[v] != lowest {
				t.Fatalf("vertex %d has colour %d, want %d", v, colors[v], lowest)
			}
		}
	})
}
