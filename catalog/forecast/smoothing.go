package forecast

import "math"

// smooth returns the level after the last day. An alpha of 0 is fitted.
func smooth(series []float64, alpha float64) float64 {
	switch {
	case len(series) == 0:
		return 0
	case alpha == 0:
		return fitAlpha(series).level
	}
	return smoothWith(series, alpha).level
}

// smoothing is the outcome of one alpha: the last level, and the sum of the
// squared errors of each day's level as a forecast of the next day.
type smoothing struct{ alpha, level, squares float64 }

func smoothWith(series []float64, alpha float64) smoothing {
	level, squares := series[0], 0.0
	for _, views := range series[1:] {
		miss := views - level
		squares += miss * miss
		level += alpha * miss
	}
	return smoothing{alpha, max(level, 0), squares}
}

// fitAlpha finds the least squares for an alpha from 0 to 1. There can be several
// local minima, so a grid picks the one that is then refined. The highest alpha
// wins a tie: a title first viewed yesterday is expected to be viewed again.
func fitAlpha(series []float64) smoothing {
	const steps = 20
	best := smoothWith(series, 1)
	for step := steps - 1; step >= 0; step-- {
		best = better(best, smoothWith(series, float64(step)/steps))
	}
	return better(best, goldenSection(series, max(best.alpha-1.0/steps, 0), min(best.alpha+1.0/steps, 1)))
}

func goldenSection(series []float64, low, high float64) smoothing {
	const alphaTolerance = 1e-8
	left, right := smoothWith(series, high-(high-low)/math.Phi), smoothWith(series, low+(high-low)/math.Phi)
	for high-low > alphaTolerance {
		if left.squares < right.squares {
			high, right = right.alpha, left
			left = smoothWith(series, high-(high-low)/math.Phi)
		} else {
			low, left = left.alpha, right
			right = smoothWith(series, low+(high-low)/math.Phi)
		}
	}
	return better(left, right)
}

// better returns the first of two that are equally good.
func better(a, b smoothing) smoothing {
	if b.squares < a.squares {
		return b
	}
	return a
}
