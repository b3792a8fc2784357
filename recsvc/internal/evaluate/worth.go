package evaluate

import "github.com/recsvc/recsvc/profiles"

// Distortion returns the share of the best list's worth that a list gives up, with each slot weighed by its share of the plays.
func Distortion(list, best profiles.List, shares []float64) float64 {
	most := worth(best, shares)
	if most <= 0 {
		return 0
	}
	return max(1-worth(list, shares)/most, 0)
}

// PastTolerance reports whether a distortion exceeds a tolerance by more than rounding can explain.
func PastTolerance(distortion, tolerance float64) bool {
	const rounding = 1e-6
	return distortion > tolerance+rounding
}

func worth(list profiles.List, shares []float64) (sum float64) {
	for slot, item := range list.Items {
		sum += shares[slot] * item.Score
	}
	return sum
}
