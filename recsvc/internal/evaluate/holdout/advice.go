package holdout

import "slices"

// Advice names the largest tolerance at which a policy keeps the share of quality that
// was asked for, at the headline's capacity.
//
// Quality is measured with noise, so a tolerance counts only if all smaller ones keep the share too.
type Advice struct {
	Model  string `json:"model"`
	Policy string `json:"policy"`
	// Tolerance is one of the grid, and Savings are those there. It is nil if the smallest keeps too little.
	Tolerance *float64 `json:"tolerance"`
	Savings
	// SureTolerance is the largest at which the whole interval keeps the share, or nil.
	SureTolerance *float64 `json:"sure_tolerance"`
	// Crossing is nil if every tolerance of the grid keeps the share, so that a larger one may too.
	Crossing *Crossing `json:"crossing"`
}

// Crossing is where exactly the share is kept, on a straight line between the last
// tolerance that keeps it and the first that does not.
type Crossing struct {
	Tolerance  float64 `json:"tolerance"`
	PlaysSaved float64 `json:"origin_plays_saved"`
}

// advise takes the plans of one model. It passes over a policy whose savings are not defined.
func (e Experiment) advise(plans []PlanRow) (advice []Advice) {
	for _, policy := range e.Grid.Policies {
		curve := slices.DeleteFunc(slices.Clone(plans), func(p PlanRow) bool {
			return p.Policy != string(policy) || p.Capacity != e.Settings.Capacity || p.QualityKept == nil || p.PlaysSaved == nil
		})
		if len(curve) > 0 && !ignoresTolerance(string(policy)) {
			advice = append(advice, largestTolerance(curve, e.KeepQuality))
		}
	}
	return advice
}

// largestTolerance takes one policy's plans by rising tolerance.
func largestTolerance(curve []PlanRow, share float64) Advice {
	const rounding = 1e-9
	advice := Advice{Model: curve[0].Model, Policy: curve[0].Policy}
	// The curve starts from blind, which saves nothing and keeps all.
	last, lastKept, sure := Crossing{}, 1.0, true
	for _, p := range curve {
		kept := p.QualityKept.Value
		if kept < share-rounding {
			way := (lastKept - share) / (lastKept - kept)
			advice.Crossing = &Crossing{
				Tolerance:  last.Tolerance + way*(p.Tolerance-last.Tolerance),
				PlaysSaved: last.PlaysSaved + way*(p.PlaysSaved.Value-last.PlaysSaved),
			}
			break
		}
		advice.Tolerance, advice.Savings = &p.Tolerance, p.Savings
		if sure = sure && p.QualityKept.Low >= share-rounding; sure {
			advice.SureTolerance = &p.Tolerance
		}
		last, lastKept = Crossing{Tolerance: p.Tolerance, PlaysSaved: p.PlaysSaved.Value}, kept
	}
	return advice
}
