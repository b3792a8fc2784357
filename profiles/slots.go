package profiles

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxPositionDecay leaves the second slot a thousandth of the first one's plays.
const maxPositionDecay = 10

// CheckPositionDecay reports a decay that [SlotShares] cannot take.
func CheckPositionDecay(decay float64) error {
	if decay >= 0 && decay <= maxPositionDecay {
		return nil
	}
	return fmt.Errorf("position decay %v is not between 0 and %d", decay, maxPositionDecay)
}

// SlotShares returns the share of a list's plays that each of its slots draws. That of
// slot k, from 1, is in proportion to k^-decay. With decay 0 all slots are alike.
func SlotShares(count int, decay float64) []float64 {
	shares := make([]float64, count)
	for k := range shares {
		shares[k] = math.Pow(float64(k+1), -decay)
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}
