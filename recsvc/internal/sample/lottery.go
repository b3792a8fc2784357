package sample

import (
	"math/rand/v2"
	"sort"
)

// A Lottery draws numbers in proportion to their weights. It holds the weights' running totals.
type Lottery []float64

// With gives the next number a weight.
func (l Lottery) With(weight float64) Lottery {
	if len(l) > 0 {
		weight += l[len(l)-1]
	}
	return append(l, weight)
}

// Draw returns a number that has a weight.
func (l Lottery) Draw(random *rand.Rand) int {
	return sort.SearchFloat64s(l, random.Float64()*l[len(l)-1])
}

func pick[T any](random *rand.Rand, choices []T) T {
	return choices[random.IntN(len(choices))]
}
