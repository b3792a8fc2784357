package plans

import "github.com/recsvc/recsvc/joint"

// Suggested returns the settings for an app that shows rows of titles. The demo
// and the dashboard begin with them; a plain refresh begins with [Defaults].
func Suggested() Settings {
	s := Defaults()
	s.Policy, s.Count, s.PositionDecay, s.Tolerance = joint.Ordered, 20, UsualDecay, SuggestedTolerance
	return s
}
