package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// TTest is Student's paired t-test.
type TTest struct {
	T float64 `json:"t"`
	// P is two-sided.
	P float64 `json:"p"`
}

// PairedTTest tests whether a and b differ in their mean. It is nil where t is not
// defined: for fewer than two pairs, or differences that are all the same.
func PairedTTest(a, b []float64) *TTest {
	differences := floats.SubTo(make([]float64, len(a)), a, b)
	if len(a) < 2 || floats.Min(differences) == floats.Max(differences) {
		return nil
	}
	pairs := float64(len(a))
	mean, deviation := stat.MeanStdDev(differences, nil)
	t := mean / stat.StdErr(deviation, pairs)
	return &TTest{T: t, P: 2 * distuv.StudentsT{Sigma: 1, Nu: pairs - 1}.CDF(-math.Abs(t))}
}
