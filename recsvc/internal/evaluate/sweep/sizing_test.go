package sweep

import (
	"context"
	"errors"
	"testing"
)

func TestLeastCapacityBisects(t *testing.T) {
	// The hit rate is 0.1 for each GB, up to 0.9.
	const whole = 50e9
	plan := func(capacity int64) (Row, error) {
		return Row{Capacity: capacity, HitRate: min(float64(capacity)/10e9, 0.9)}, nil
	}
	known := []Row{{Capacity: 2e9, HitRate: 0.2}, {Capacity: 4e9, HitRate: 0.4}}
	for _, target := range []float64{1e-10, 0.00123, 0.2, 0.31415, 0.4, 0.777, 0.9} {
		got, err := leastCapacity(target, known, whole, plan)
		if least := target * 10e9; err != nil || !got.Reachable || float64(got.Capacity) < least*(1-roundingError) || float64(got.Capacity) > max(1.01*least, 2) {
			t.Errorf("target %v: got %+v, %v", target, got, err)
		}
	}
	if got, err := leastCapacity(0.95, known, whole, plan); err != nil || got != (Sizing{Capacity: whole, HitRate: 0.9}) {
		t.Errorf("out of reach: got %+v, %v", got, err)
	}
	cancelled := func(int64) (Row, error) { return Row{}, context.Canceled }
	for _, target := range []float64{0.3, 0.5} {
		if _, err := leastCapacity(target, known, whole, cancelled); !errors.Is(err, context.Canceled) {
			t.Errorf("target %v: got %v", target, err)
		}
	}
}
