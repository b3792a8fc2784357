package profiles

import (
	"slices"
)

const secondsInDay = 24 * 60 * 60

// Present returns the time at which some histories end, or 0 if they have no times.
// It is taken from the data, so that an old data set is read as of its own last day.
//
// It is the latest event that is close to those of other users. So a stray date, or a
// few of them, far ahead of all the rest do not move it.
func Present(histories []History) int64 {
	var latest []int64 // each user's, and then the latest first
	for _, history := range histories {
		var last int64
		for _, rated := range history {
			last = max(last, rated.Time)
		}
		if last > 0 {
			latest = append(latest, last)
		}
	}
	if len(latest) == 0 {
		return 0
	}
	slices.Sort(latest)
	slices.Reverse(latest)

	// So many users may be strays. The spacing of those after them says what is close.
	strays := min(max(len(latest)/1000, 3), len(latest)/2)
	trusted := latest[strays]
	spacing := trusted - latest[min(4*strays, len(latest)-1)]
	limit := trusted + max(spacing, secondsInDay)
	return latest[slices.IndexFunc(latest, func(time int64) bool { return time <= limit })]
}
