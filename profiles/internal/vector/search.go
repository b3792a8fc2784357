package vector

import "math"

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
