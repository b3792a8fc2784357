package reactive

import "math"

// A curve is a hit model h with what [Nearest] needs of it.
type curve struct {
	hit model
	// load is the inverse of hit.
	load func(hit float64) float64
	// minima returns the lowest and the highest local minimum, from 0 up, of
	// (load - wanted)²/2 - pull h(load). They can differ only if pull is below 0.
	minima func(wanted, pull float64) (low, high float64)
}

// resetMinima solves load = wanted + pull exp(-load). W's other branch gives a maximum.
func resetMinima(wanted, pull float64) (low, high float64) {
	if z := pull * math.Exp(-wanted); z >= -1/math.E {
		high = max(wanted+lambertW(z), 0)
	}
	return lowMinimum(wanted, pull, high), high
}

// ttlMinima finds the largest root of (load - wanted)(1 + load)² = pull.
func ttlMinima(wanted, pull float64) (low, high float64) {
	excess := func(load float64) float64 { return (load-wanted)*(1+load)*(1+load) - pull }
	if trough := (2*wanted - 1) / 3; excess(trough) <= 0 {
		high = max(descend(wanted+math.Cbrt(max(pull, 0)), func(load float64) float64 {
			return excess(load) / ((1 + load) * (1 + 3*load - 2*wanted))
		}), 0)
	}
	return lowMinimum(wanted, pull, high), high
}

// lowMinimum is for a curve whose slope at 0 is 1.
func lowMinimum(wanted, pull, high float64) float64 {
	if wanted+pull <= 0 {
		return 0
	}
	return high
}

// counterMinima allows for the curve being flat above a load of 1.
func counterMinima(wanted, pull float64) (low, high float64) {
	if wanted+pull >= 1 {
		return max(wanted, 1), max(wanted, 1)
	}
	if low = max(wanted+pull, 0); wanted > 1 {
		return low, wanted
	}
	return low, low
}

// lambertW returns the w from -1 up for which w exp(w) = z, given z >= -1/e.
func lambertW(z float64) float64 {
	return descend(math.Log1p(z), func(w float64) float64 { return (w - z*math.Exp(-w)) / (1 + w) })
}

// descend is Newton's method for a rising convex function, from above its root.
func descend(x float64, step func(float64) float64) float64 {
	const mostSteps = 100
	for range mostSteps {
		next := x - step(x)
		if !(next < x) || math.IsInf(next, 0) {
			break
		}
		x = next
	}
	return x
}
