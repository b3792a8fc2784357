package joint

import (
	"slices"

	"github.com/recsvc/recsvc/profiles"
)

// A majorant bounds one viewer's hits by a linear function of the cache.
//
// Give a title the value preference + price × cached. For any price above 0, a row within the
// tolerance has at most (the most that values can sum to, by slot shares - its least worth) / price hits.
// That sum is at most Σ drop(m) × (m × threshold(m) + Σ titles max(value - threshold(m), 0)), for any
// thresholds, where drop(m) is the share of slot m less that of the next. This is linear in the
// cache. It is tight if threshold(m) lies between the values in slot m and in the next.
type majorant struct {
	price, leastWorth float64
	shares            []float64
	allShares         float64
	// thresholds fall. areas has, for each, the [majorant.area] up to it.
	thresholds, areas []float64
	// idle says that every row is worth nothing, so that no price has a meaning.
	idle bool
}

// fit takes the price and the thresholds from a viewer's row.
func (m *majorant) fit(row profiles.Row, best, cached []profiles.Choice, shares []float64, tolerance float64) {
	var bestWorth float64
	m.shares, m.allShares = shares, 0
	for k, choice := range best {
		bestWorth += shares[k] * choice.Preference
		m.allShares += shares[k]
	}
	m.leastWorth = profiles.LeastWorth(bestWorth, tolerance)

	// No single step can cost more than the whole tolerance in the last slot, or than the best preference.
	const leastPrice = 1e-6
	dearest := min((bestWorth-m.leastWorth)/shares[len(shares)-1], best[0].Preference)
	m.price = max(min(row.Price, dearest), leastPrice*best[0].Preference)
	if m.idle = m.price == 0; m.idle {
		m.price = 1
	}

	m.thresholds = m.thresholds[:0]
	for _, slot := range row.Slots {
		value := slot.Preference
		if slot.Cached {
			value += m.price
		}
		m.thresholds = append(m.thresholds, value)
	}
	slices.Sort(m.thresholds)
	slices.Reverse(m.thresholds)
	last := len(m.thresholds) - 1
	for k := range last {
		m.thresholds[k] = (m.thresholds[k] + m.thresholds[k+1]) / 2
	}
	m.thresholds[last] = (m.thresholds[last] + m.runnerUp(row, best, cached, m.thresholds[last])) / 2
	m.cover(-1)
	if floor := best[last].Preference; m.thresholds[last] < floor { // No title beyond the best list may count without being cached.
		m.raiseTo(floor)
	}
}

// runnerUp estimates the highest value that the row leaves out.
func (m *majorant) runnerUp(row profiles.Row, best, cached []profiles.Choice, lowest float64) float64 {
	taken := 0
	for _, slot := range row.Slots {
		if slot.Cached {
			taken++
		}
	}
	value := best[len(best)-1].Preference
	if taken < len(cached) {
		value = max(value, cached[taken].Preference+m.price)
	}
	return min(value, lowest)
}

// cover raises the thresholds so that the function is also true of the renditions whose
// preference is at most rest, and which get no figure. If rest is negative there are none.
func (m *majorant) cover(rest float64) {
	if rest < 0 {
		m.raiseTo(0)
	} else {
		m.raiseTo(rest + m.price)
	}
}

func (m *majorant) raiseTo(floor float64) {
	last := len(m.thresholds) - 1
	m.areas = slices.Grow(m.areas[:0], last+1)[:last+1]
	for k := last; k >= 0; k-- {
		m.thresholds[k] = max(m.thresholds[k], floor)
		if m.areas[k] = 0; k < last {
			m.areas[k] = m.areas[k+1] + m.shares[k+1]*(m.thresholds[k]-m.thresholds[k+1])
		}
	}
}

// area is Σ drop(m) × max(value - threshold(m), 0): what a title of this value adds to the sum.
func (m *majorant) area(value float64) float64 {
	k := len(m.thresholds)
	for k > 0 && m.thresholds[k-1] < value {
		k--
	}
	if k == len(m.thresholds) {
		return 0
	}
	return m.areas[k] + m.shares[k]*(value-m.thresholds[k])
}

// constant is the bound on the hits with nothing cached.
func (m *majorant) constant(best []profiles.Choice) float64 {
	sum := -m.leastWorth
	for k, threshold := range m.thresholds {
		drop := m.shares[k]
		if k+1 < len(m.shares) {
			drop -= m.shares[k+1]
		}
		sum += drop*float64(k+1)*threshold + m.area(best[k].Preference)
	}
	return sum / m.price
}

// reaches reports whether a rendition with this preference can have a gain.
func (m *majorant) reaches(preference float64) bool {
	return preference+m.price > m.thresholds[len(m.thresholds)-1]
}

// gain is what caching a rendition adds to the bound, given the preference for its title's best one.
func (m *majorant) gain(preference, best float64) float64 {
	return max(m.area(preference+m.price)-m.area(best), 0) / m.price
}
