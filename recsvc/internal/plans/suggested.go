package plans

import "github.com/recsvc/recsvc/joint"

// Suggested returns the settings for an app that shows rows of titles. The demo
// and the dashboard begin with them; a plain refresh begins with [Defaults].
func Suggested() Settings {
	s := Defaults()
	s.Policy, s.Count, s.PositionDecay, s.Tolerance = joint.Ordered, 20, UsualDecay, SuggestedTolerance
	return s
}

// UnnamedDecay returns the position decay for one who changes these settings to
// a policy and names no decay. Moving to the ordered policy brings [UsualDecay].
func (s Settings) UnnamedDecay(policy joint.Policy) float64 {
	if policy == joint.Ordered && s.Policy != joint.Ordered {
		return UsualDecay
	}
	return s.PositionDecay
}
