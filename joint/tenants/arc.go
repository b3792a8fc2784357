package tenants

import "math"

// An arc carries up to capacity units from one node to another.
type arc struct {
	from, to, capacity, flow int
	// gains is what each further unit earns. It never rises, and its last value repeats.
	gains []float64
}

// roomFrom is how much more can go over the arc from one of its ends.
func (a *arc) roomFrom(end int) int {
	if end == a.from {
		return a.capacity - a.flow
	}
	return a.flow
}

// sendFrom sends flow from one of the arc's ends, which from the far end undoes flow.
func (a *arc) sendFrom(end, amount int) {
	if end != a.from {
		amount = -amount
	}
	a.flow += amount
}

func largestGain(arcs []arc) (largest float64) {
	for _, a := range arcs {
		largest = max(largest, a.gains[0])
	}
	return largest
}

// wholeUnits turns a gain into a whole number, so that ties are exact. It rounds up,
// so that a small gain still beats none.
func wholeUnits(gain, largest float64) int64 {
	const unitsInLargest = 1 << 44
	return int64(math.Ceil(gain / largest * unitsInLargest))
}
