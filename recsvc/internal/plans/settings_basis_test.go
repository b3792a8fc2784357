package plans

import (
	"encoding/json"
	"testing"
)

func TestAPlanWithoutBasesIsSetWhereItIsNotTheDefault(t *testing.T) {
	for stored, want := range map[string][2]Basis{
		`{"policy": "ravir", "default_recommendation_weight": 0.6}`:                          {Assumed, Assumed},
		`{"policy": "ravir", "default_recommendation_weight": 0.3, "position_decay": 0.8}`:   {Set, Set},
		`{"policy": "ordered", "default_recommendation_weight": 0.6, "position_decay": 0.8}`: {Assumed, Assumed},
		`{"policy": "ordered", "default_recommendation_weight": 0, "position_decay": 0}`:     {Set, Set},
		`{"default_recommendation_weight": 0.6, "default_recommendation_weight_basis": "set",
		  "position_decay": 1.1, "position_decay_basis": "measured"}`: {Set, Measured},
	} {
		var plan Plan
		if err := json.Unmarshal([]byte(stored), &plan); err != nil {
			t.Fatal(err)
		}
		if got := [2]Basis{plan.WeightBasis, plan.DecayBasis}; got != want {
			t.Errorf("%s: got %v, want %v", stored, got, want)
		}
	}
}

func TestADecayThroughRefreshes(t *testing.T) {
	s := Suggested()
	for i, step := range []struct {
		given    Given
		measured *float64
		want     float64
		basis    Basis
	}{
		{Given{}, nil, UsualDecay, Assumed},
		{Given{}, new(1.10004), 1.1, Measured},
		{Given{Value: new(1.1), Basis: Measured}, new(1.2), 1.2, Measured},
		{Given{}, nil, 1.2, Assumed},
		{Given{}, new(-0.1), 1.2, Assumed},
		{Given{Value: new(UsualDecay)}, new(1.3), UsualDecay, Set},
		{Given{Value: new(0.5)}, new(1.3), 0.5, Set},
		{Given{}, new(1.3), 0.5, Set},
		{Given{Basis: Measured}, nil, UsualDecay, Assumed},
		{Given{}, new(1.3), 1.3, Measured},
	} {
		s = s.WithGiven(s, Given{}, step.given).WithMeasured(nil, step.measured)
		if s.PositionDecay != step.want || s.DecayBasis != step.basis || s.WeightBasis != Assumed {
			t.Fatalf("step %d: got %v (%s), want %v (%s)", i, s.PositionDecay, s.DecayBasis, step.want, step.basis)
		}
	}
}

func TestAMeasuredFollowRateAloneIsNotDrastic(t *testing.T) {
	line := []FollowRateFigures{{FollowRate: 0, HitRate: 0.2}, {FollowRate: 0.2, HitRate: 0.3}}
	before := Plan{Settings: Defaults(), Sites: []SitePlan{{Site: "a", FollowRate: 0.6, HitRate: 0.5, ByFollowRate: line}}}
	for _, c := range []struct {
		basis   Basis
		hitRate float64
		drastic bool
	}{{Measured, 0.25, false}, {Measured, 0.15, true}, {Set, 0.25, true}} {
		after := Plan{Settings: Defaults(), Sites: []SitePlan{{Site: "a", FollowRate: 0.1, HitRate: c.hitRate}}}
		after.WeightBasis = c.basis
		if got := Compare(before, after); got.Drastic() != c.drastic {
			t.Errorf("%+v: got the warnings %q", c, got.Warnings)
		}
	}
}
