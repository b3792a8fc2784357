package plans

import (
	"cmp"
	"math"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// A Basis says where a setting that can be measured has its value from.
// Those settings are the default recommendation weight and the position decay.
type Basis string

// The bases. A refresh replaces any value but one that is Set, if it can measure one.
const (
	Assumed  Basis = "assumed"
	Measured Basis = "measured"
	// Set says that the operator gave the value.
	Set Basis = "set"
)

func (b Basis) check() error {
	return require(b == "" || b == Assumed || b == Measured || b == Set, "%.64q is not %s, %s or %s", string(b), Assumed, Measured, Set)
}

// defaultDecay is the position decay of a policy for which none is named.
func defaultDecay(policy joint.Policy) float64 {
	if policy == joint.Ordered {
		return UsualDecay
	}
	return 0
}

// withBases completes settings that an earlier version wrote. A value counts as set where it is not the default.
func (s Settings) withBases() Settings {
	basisOf := func(value, usual float64) Basis {
		if value == usual {
			return Assumed
		}
		return Set
	}
	s.WeightBasis = cmp.Or(s.WeightBasis, basisOf(s.DefaultWeight, Defaults().DefaultWeight))
	s.DecayBasis = cmp.Or(s.DecayBasis, basisOf(s.PositionDecay, defaultDecay(s.Policy)))
	return s
}

// Given is what a command or a request says of a setting that can be measured. Either part may be missing.
type Given struct {
	Value *float64
	Basis Basis
}

// over lays g over a setting. A value alone is set, and a basis alone can give up a set value for the usual one.
func (g Given) over(value float64, basis Basis, usual float64) (float64, Basis) {
	switch {
	case g.Value != nil:
		return *g.Value, cmp.Or(g.Basis, Set)
	case basis == Set && (g.Basis == Assumed || g.Basis == Measured):
		return usual, Assumed
	}
	return value, cmp.Or(g.Basis, basis)
}

// WithGiven returns s with the weight and the decay of before, and what is given laid over those.
// Moving to the ordered policy brings [UsualDecay] in place of an assumed decay.
func (s Settings) WithGiven(before Settings, weight, decay Given) Settings {
	if before.DecayBasis == Assumed && s.Policy == joint.Ordered && before.Policy != joint.Ordered {
		before.PositionDecay = UsualDecay
	}
	s.DefaultWeight, s.WeightBasis = weight.over(before.DefaultWeight, before.WeightBasis, Defaults().DefaultWeight)
	s.PositionDecay, s.DecayBasis = decay.over(before.PositionDecay, before.DecayBasis, defaultDecay(s.Policy))
	return s
}

// WantsMeasuring reports whether a measurement could change the settings.
func (s Settings) WantsMeasuring() bool {
	s = s.withBases()
	return s.WeightBasis != Set || s.DecayBasis != Set
}

// WithMeasured returns s with a follow rate and a decay in place of those that are not set. Either is nil
// if it could not be measured. The value in s then stays, and is assumed, whatever it was before.
func (s Settings) WithMeasured(followRate, decay *float64) Settings {
	if decay != nil && profiles.CheckPositionDecay(*decay) != nil {
		decay = nil
	}
	s = s.withBases()
	s.DefaultWeight, s.WeightBasis = measuredOver(s.DefaultWeight, s.WeightBasis, followRate)
	s.PositionDecay, s.DecayBasis = measuredOver(s.PositionDecay, s.DecayBasis, decay)
	return s
}

func measuredOver(value float64, basis Basis, measured *float64) (float64, Basis) {
	const thousandths = 1000 // Further digits are noise.
	switch {
	case basis == Set:
		return value, Set
	case measured == nil:
		return value, Assumed
	}
	return math.Round(*measured*thousandths) / thousandths, Measured
}

// MeasuredAs returns s with the values of other wherever the two differ only by measuring.
// What still differs then was somebody's choice.
func (s Settings) MeasuredAs(other Settings) Settings {
	byMeasuring := func(a, b Basis) bool { return a != Set && b != Set && (a == Measured || b == Measured) }
	if byMeasuring(s.WeightBasis, other.WeightBasis) {
		s.DefaultWeight, s.WeightBasis = other.DefaultWeight, other.WeightBasis
	}
	if byMeasuring(s.DecayBasis, other.DecayBasis) {
		s.PositionDecay, s.DecayBasis = other.PositionDecay, other.DecayBasis
	}
	return s
}
