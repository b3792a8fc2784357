package vector

import (
	"math"
	"math/bits"
)

// FirstReaching returns the first place at which a value times its scale
// is least or more away from 0. If there is none, it returns the number of values.
func FirstReaching(values, scales []float32, least float32) int {
	passed := passBelowFast(values, scales[:len(values)], least)
	return passed + firstReachingPlainly(values[passed:], scales[passed:], least)
}

func firstReachingPlainly(values, scales []float32, least float32) int {
	for i, value := range values {
		if math.Float32frombits(math.Float32bits(value*scales[i])&^(1<<31)) >= least {
			return i
		}
	}
	return len(values)
}

// CountAtLeast counts the values that are least or more.
func CountAtLeast(values []float32, least float32) int {
	count, done := countAtLeastFast(values, least)
	return count + countAtLeastPlainly(values[done:], least)
}

func countAtLeastPlainly(values []float32, least float32) (count int) {
	for _, value := range values {
		if value >= least {
			count++
		}
	}
	return count
}

// Threshold returns a value that at least count of the values reach and, unless they lie
// very close, not many more. It returns 0 if fewer than count of them are clearly above that.
func Threshold(values []float32, count int) float32 {
	const mostHalvings = 12
	low, high := float32(0), Highest(values)
	for range mostHalvings {
		middle := (low + high) / 2
		switch reaching := CountAtLeast(values, middle); {
		case reaching < count:
			high = middle
		case reaching <= count+count/4:
			return middle
		default:
			low = middle
		}
	}
	return low
}

// AppendAtLeast appends the places of the values that are least or more, in rising order.
func AppendAtLeast(places []int32, values []float32, least float32) []int32 {
	const chunk = 1024
	for first := 0; first < len(values); first += chunk {
		var marks [chunk / 64]uint64
		some := values[first:min(first+chunk, len(values))]
		for i := markAtLeastFast(marks[:], some, least); i < len(some); i++ {
			if some[i] >= least {
				marks[i/64] |= 1 << (i % 64)
			}
		}
		for word, marked := range marks {
			for ; marked != 0; marked &= marked - 1 {
				places = append(places, int32(first+64*word+bits.TrailingZeros64(marked)))
			}
		}
	}
	return places
}
