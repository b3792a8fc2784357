package sample

import (
	"math/rand/v2"
	"sort"
)

// A lottery draws numbers in proportion to their weights. It holds the weights' running totals.
type lottery []float64

// with gives the next number a weight.
func (l lottery) with(weight float64) lottery {
	if len(l) > 0 {
		weight += l[len(l)-1]
	}
	return append(l, weight)
}

func (l lottery) draw(random *rand.Rand) int {
	return sort.SearchFloat64s(l, random.Float64()*l[len(l)-1])
}

func pick[T any](random *rand.Rand, choices []T) T {
	return choices[random.IntN(len(choices))]
}
