package stats

import (
	"math"
	"testing"
)

// The figures are those of scipy.stats.ttest_rel, version 1.10.1.
func TestPairedTTestMatchesScipy(t *testing.T) {
	for _, c := range []struct {
		a, b []float64
		want TTest
	}{
		{[]float64{12, 15, 9, 20, 17, 11, 14}, []float64{10, 16, 7, 15, 13, 11, 10}, TTest{2.730624595145157, 0.034157703481985255}},
		{[]float64{1, 5}, []float64{2, 9}, TTest{-1.6666666666666667, 0.3440417392452613}},
		{[]float64{100, 102, 99, 105, 101}, []float64{50, 51, 50, 53, 52}, TTest{86.09228974153945, 1.0911983178446438e-07}},
	} {
		if got := PairedTTest(c.a, c.b); got == nil || !(math.Abs(got.T/c.want.T-1) < 1e-9 && math.Abs(got.P/c.want.P-1) < 1e-9) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
	if one, level := PairedTTest([]float64{1}, []float64{2}), PairedTTest([]float64{1, 2}, []float64{3, 4}); one != nil || level != nil {
		t.Errorf("got %v and %v where t is not defined", one, level)
	}
}
