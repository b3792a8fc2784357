package stats

import (
	"math"
	"testing"
)

func TestBootstrapMatchesNormalInterval(t *testing.T) {
	var coins Terms
	for i := range 400 {
		coins.Add(float64(i%2), 1)
	}
	e, half := coins.Estimate(1), 1.96*0.5/20
	if !(math.Abs(e.Low-(0.5-half)) <= 0.007 && math.Abs(e.High-(0.5+half)) <= 0.007) {
		t.Errorf("the interval is %v to %v, want %v to %v", e.Low, e.High, 0.5-half, 0.5+half)
	}
	if *e != *coins.Estimate(1) {
		t.Error("one seed gives two intervals")
	}
	if e := (Terms{{1, 0}}).Estimate(1); e != nil {
		t.Errorf("a ratio to nothing is %v", e)
	}
}
