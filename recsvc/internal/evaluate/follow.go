package evaluate

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// FollowRates returns the shares of plays that follow a list for which savings are shown by default.
func FollowRates() []float64 { return []float64{0, 0.2, 0.4, 0.6, 0.8} }

// CheckFollowRates reports the first rate that is not a share.
func CheckFollowRates(rates ...float64) error {
	for _, rate := range rates {
		if !(rate >= 0 && rate <= 1) {
			return fmt.Errorf("follow rate %v is not between 0 and 1", rate)
		}
	}
	return nil
}

// Following returns a copy of a dataset in which all users have this rate as their recommendation weight.
func Following(d *dataset.Dataset, rate float64) *dataset.Dataset {
	changed := *d
	changed.Users = slices.Clone(d.Users)
	for u := range changed.Users {
		changed.Users[u].Weight = &rate
	}
	return &changed
}
