package sweep

import (
	"math"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
)

const (
	// sizingPrecision is the share by which a sizing may exceed a capacity that falls short.
	sizingPrecision = 0.01
	// plansInSizing is about how many plans a bisection makes.
	plansInSizing = 8
	// roundingError lets a sum of shares reach a hit rate of 1.
	roundingError = 1e-9
)

// Sizing is the least capacity at which a policy reaches a hit rate, and its figures
// there. If it is not Reachable, they are those of a cache as large as the whole catalog.
type Sizing struct {
	Policy       joint.Policy `json:"policy"`
	Tolerance    float64      `json:"tolerance"`
	Reachable    bool         `json:"reachable"`
	Capacity     int64        `json:"capacity_bytes"`
	HitRate      float64      `json:"hit_rate"`
	Satisfaction float64      `json:"satisfaction"`
}

// leastCapacity bisects between the known plans of one policy and tolerance, which
// come by rising capacity. It takes the hit rate to rise with the capacity.
func leastCapacity(target float64, known []Row, whole int64, plan func(capacity int64) (Row, error)) (Sizing, error) {
	reaches := func(row Row) bool { return row.HitRate >= target*(1-roundingError) }
	short, enough := int64(1), Row{}
	for _, enough = range known {
		if reaches(enough) {
			break
		}
		short = enough.Capacity
	}
	var err error
	if !reaches(enough) {
		if enough, err = plan(whole); err != nil {
			return Sizing{}, err
		}
	}
	for reaches(enough) && float64(enough.Capacity) > float64(short)*(1+sizingPrecision) {
		middle := roundSize(math.Sqrt(float64(short) * float64(enough.Capacity)))
		if middle <= short || middle >= enough.Capacity {
			break
		}
		row, err := plan(middle)
		if err != nil {
			return Sizing{}, err
		}
		if reaches(row) {
			enough = row
		} else {
			short = middle
		}
	}
	return Sizing{
		Policy: enough.Policy, Tolerance: enough.Tolerance, Reachable: reaches(enough),
		Capacity: enough.Capacity, HitRate: enough.HitRate, Satisfaction: enough.Satisfaction,
	}, nil
}

// roundSize keeps three digits, so that the size which is printed is the one that was solved.
func roundSize(bytes float64) int64 {
	unit := math.Pow10(max(int(math.Log10(bytes))-2, 0))
	return int64(math.Round(bytes/unit) * unit)
}

func wholeSize(c *catalog.Catalog) (bytes int64) {
	for v := range c.NumRenditions() {
		bytes += c.Rendition(v).Size
	}
	return bytes
}
