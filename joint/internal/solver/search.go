package solver

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// negligible is a worth that can be rounding error. Weights are near 1.
const negligible = 1e-11

// round chooses the items with the largest fractions that fit, and then fills up greedily.
func (s *state) round(x []float64) {
	const least = 0.3
	var order []int
	for v := range x {
		if x[v] >= least {
			order = append(order, v)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(x[b], x[a]) })
	for _, v := range order {
		if s.Items[v].Size <= s.room[s.Items[v].Bin] && s.worth(v) > negligible {
			s.flip(v)
		}
	}
	s.fill(nil, 1)
}

// fill adds items while any fits and is worth something, and appends them to moves.
// It takes the best by worth over a blend of the item's size and the room left:
// with thrift 1 by worth a byte, and with thrift 0 by worth alone.
func (s *state) fill(moves []int, thrift float64) []int {
	for {
		best, bestWorth, bestSize := -1, 0.0, 1.0
		for v, item := range s.Items {
			room := s.room[item.Bin]
			if item.Size > room || s.chosen[v] {
				continue
			}
			size := thrift*float64(item.Size) + (1-thrift)*float64(room)
			if worth := s.worth(v); worth > negligible && worth*bestSize > bestWorth*size {
				best, bestWorth, bestSize = v, worth, size
			}
		}
		s.work += int64(len(s.Items))
		if best < 0 {
			return moves
		}
		s.flip(best)
		moves = append(moves, best)
	}
}

// shed is the mirror of fill. It drops items other than keep until keep's bin holds the rest.
func (s *state) shed(moves []int, keep int, thrift float64) []int {
	for bin := s.Items[keep].Bin; s.room[bin] < 0; {
		best, bestWorth, bestSize := keep, math.Inf(1), 1.0
		for v, chosen := range s.chosen {
			if !chosen || v == keep || s.Items[v].Bin != bin {
				continue
			}
			size := thrift*float64(s.Items[v].Size) + (1-thrift)*float64(min(s.Items[v].Size, -s.room[bin]))
			if worth := s.worth(v); worth*bestSize < bestWorth*size {
				best, bestWorth, bestSize = v, worth, size
			}
		}
		s.work += int64(len(s.Items))
		s.flip(best)
		moves = append(moves, best)
	}
	return moves
}

// anneal looks for better choices by simulated annealing, until stop, which is
// told the best value so far and the work done, or until it has long found
// nothing better. It returns the best choice.
//
// A move forces an item or two in, sheds what no longer fits, and fills up. It
// stands if it loses no more than a random amount around temperature.
func (s *state) anneal(temperature float64, seed uint64, stop func(best float64, work int64) bool) []bool {
	const movesPerCheck, idleMovesPerItem = 16, 8
	random := rand.New(rand.NewPCG(seed, 0))
	best, bestValue := slices.Clone(s.chosen), s.value
	var moves []int
	for try, found := 0, 0; try-found < idleMovesPerItem*len(s.Items); try++ {
		if try%movesPerCheck == 0 && stop(bestValue, s.work) {
			break
		}
		before := s.value
		moves = moves[:0]
		for range 1 + random.IntN(2) {
			if v := s.promising(random); !s.chosen[v] {
				s.flip(v)
				moves = s.shed(append(moves, v), v, random.Float64())
			}
		}
		moves = s.fill(moves, random.Float64())

		if s.value > bestValue+negligible {
			copy(best, s.chosen)
			bestValue, found = s.value, try
		}
		if s.value < before-temperature*random.ExpFloat64() {
			for _, v := range slices.Backward(moves) {
				s.flip(v)
			}
		}
	}
	return best
}

// promising returns the item not chosen that is worth most a byte, of a few drawn at random.
func (s *state) promising(random *rand.Rand) int {
	const draws = 4
	best, bestRate := 0, math.Inf(-1)
	for range draws {
		if v := random.IntN(len(s.Items)); !s.chosen[v] {
			if rate := s.worth(v) / float64(s.Items[v].Size); rate > bestRate {
				best, bestRate = v, rate
			}
		}
	}
	return best
}
