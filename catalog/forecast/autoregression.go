package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// regression is the working memory of a vector autoregression.
//
// Every region is regressed on the same columns: a constant, and each region's
// views the day before. So all forecasts are the same weighted sum of a region's
// own days. With the columns factored as QR and the last day as the row x, the
// weights are Q R⁻ᵀ x. Gram-Schmidt gives R⁻ᵀ x for free if x rides along as an
// extra row that takes no part in the inner products.
type regression struct{ columns, weights []float64 }

// predict writes each region's forecast to next, unless the system is singular.
func (g *regression) predict(next []float64, regions [][]float64) (ok bool) {
	if len(regions) == 0 || len(regions[0]) < len(regions)+2 {
		return false // There are fewer equations than unknowns.
	}
	days := len(regions[0])
	last := days - 1
	g.columns, g.weights = resized(g.columns, (len(regions)+1)*days), resized(g.weights, last)
	clear(g.weights)
	for c := range len(regions) + 1 {
		column := g.columns[c*days:][:days]
		if c == 0 {
			clear(column)
			floats.AddConst(1, column)
		} else {
			copy(column, regions[c-1])
		}
		if !orthonormalize(column, g.columns[:c*days]) {
			return false
		}
		floats.AddScaled(g.weights, column[last], column[:last])
	}
	for r, series := range regions {
		next[r] = max(floats.Dot(g.weights, series[1:]), 0)
	}
	return true
}

// orthonormalize makes a column orthogonal to the earlier ones and of length 1,
// both without its last row. It fails if the column depends on the earlier ones.
func orthonormalize(column, earlier []float64) (ok bool) {
	const rankTolerance = 1e-10
	days := len(column)
	fitted := column[:days-1]
	before := math.Sqrt(floats.Dot(fitted, fitted))
	for range 2 { // The second pass removes what rounding left in the first.
		for rest := earlier; len(rest) > 0; rest = rest[days:] {
			floats.AddScaled(column, -floats.Dot(fitted, rest[:days-1]), rest[:days])
		}
	}
	after := math.Sqrt(floats.Dot(fitted, fitted))
	if after <= rankTolerance*before {
		return false
	}
	floats.Scale(1/after, column)
	return true
}
