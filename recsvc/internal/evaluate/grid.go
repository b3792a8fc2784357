package evaluate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Grid is the plans that an experiment makes: one for each combination.
type Grid struct {
	Policies   []joint.Policy `json:"policies"`
	Tolerances []float64      `json:"tolerances"`
	Capacities []int64        `json:"capacities_bytes"`
}

// PaperGrid returns the grid of the RAViR paper.
func PaperGrid() Grid {
	return Grid{
		Policies:   []joint.Policy{joint.RAViR, joint.JCRPLow, joint.JCRPMiddle, joint.JCRPHigh, joint.TwoStep, joint.Blind, joint.Popular},
		Tolerances: []float64{0.01, 0.1},
		Capacities: []int64{50e9, 100e9, 200e9, 300e9, 400e9, 500e9, 1000e9},
	}
}

// Check reports the first value that is not valid, as a [refusal.FieldError].
func (g Grid) Check() error {
	if empty := slices.Index([]int{len(g.Policies), len(g.Tolerances), len(g.Capacities)}, 0); empty >= 0 {
		field := []string{"policies", "tolerances", "capacities_bytes"}[empty]
		return refusal.InField(field, errors.New("at least one policy, one tolerance and one capacity are needed"))
	}
	for _, policy := range g.Policies {
		if err := policy.Check(); err != nil {
			return refusal.InField("policies", err)
		}
	}
	for _, tolerance := range g.Tolerances {
		if err := profiles.CheckTolerance(tolerance); err != nil {
			return refusal.InField("tolerances", err)
		}
	}
	if least := slices.Min(g.Capacities); least <= 0 {
		return refusal.InField("capacities_bytes", fmt.Errorf("capacity %d is not above 0", least))
	}
	return nil
}

// Size counts the plans.
func (g Grid) Size() int { return len(g.Policies) * len(g.Tolerances) * len(g.Capacities) }

// Sorted returns the grid with its numbers rising, and each value once.
func (g Grid) Sorted() Grid {
	g.Policies = Distinct(g.Policies)
	g.Tolerances = slices.Compact(slices.Sorted(slices.Values(g.Tolerances)))
	g.Capacities = slices.Compact(slices.Sorted(slices.Values(g.Capacities)))
	return g
}

// Distinct returns each value of an axis once, in the order given.
func Distinct[T comparable](values []T) (once []T) {
	for _, value := range values {
		if !slices.Contains(once, value) {
			once = append(once, value)
		}
	}
	return once
}
