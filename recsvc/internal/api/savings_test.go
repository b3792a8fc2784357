package api

import (
	"fmt"
	"math"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestChoosingOrderedBringsTheUsualDecay(t *testing.T) {
	f := tinyFixture(t)
	for _, step := range []struct {
		body  string
		decay float64
	}{
		{`{"policy": "ordered"}`, plans.UsualDecay},
		{`{"position_decay": 0.5}`, 0.5},
		{`{"policy": "ordered"}`, 0.5},
		{`{"policy": "ravir"}`, 0.5},
		{`{"policy": "ordered", "position_decay": 0}`, 0},
		{``, 0},
	} {
		f.runRefresh(t, step.body)
		if got := f.currentPlan(t).PositionDecay; got != step.decay {
			t.Errorf("%q: got decay %v, want %v", step.body, got, step.decay)
		}
	}
}

func TestBadDecayAndResolutionWeightAreNamed(t *testing.T) {
	f := tinyFixture(t)
	for _, field := range []string{"position_decay", "resolution_weight"} {
		for _, value := range []string{`-0.1`, `"steep"`, `"NaN"`, `1e999`, `99`, `[]`} {
			got := decode[problem](t, f.postRefresh(fmt.Sprintf(`{"policy": "ordered", %q: %s}`, field, value)), http.StatusBadRequest)
			if got.Field != field {
				t.Errorf("%s %s: got %+v", field, value, got)
			}
		}
	}
}

func TestSettingsAreThoseInServiceAndTheSuggestedOnes(t *testing.T) {
	f := tinyFixture(t)
	got := get[knownSettings](t, f, "/settings")
	if got.InService == nil || !reflect.DeepEqual(*got.InService, f.plan.Settings) || !reflect.DeepEqual(got.Suggested, plans.Suggested()) {
		t.Errorf("got %+v", got)
	}
}

func TestSavingsAreThoseAgainstAPlanMadeByBlind(t *testing.T) {
	settings := plans.Suggested()
	settings.Model, settings.Tolerance, settings.Effort = "genre", 0.1, 0.1
	f := newFixture(t, settings, sampleAtTwoSites(t, ""))
	planned, page := get[holdings.Sites](t, f, "/sites"), f.do(http.MethodGet, "/metrics").Body.String()
	f.runRefresh(t, `{"policy": "blind"}`)
	blind := get[holdings.Sites](t, f, "/sites")

	savings, want := planned.Savings, 1-(1-planned.HitRate)/(1-blind.HitRate)
	if !(want > 0) || math.Abs(savings.Plays-want) > 1e-3 || blind.Savings.Plays != 0 || blind.Savings.Bytes != 0 {
		t.Errorf("got %+v, and %+v for blind itself; want %v and 0", savings, blind.Savings, want)
	}
	// No user has a weight of their own, so all follow their lists at the default rate.
	if len(savings.ByFollowRate) != 5 || savings.ByFollowRate[3].FollowRate != 0.6 || math.Abs(savings.ByFollowRate[3].Plays-savings.Plays) > 1e-6 {
		t.Fatalf("got %+v", savings)
	}
	for series, value := range map[string]float64{
		"origin_plays_saved": savings.Plays, "origin_bytes_saved": savings.Bytes,
		"quality_kept": savings.QualityKept, "follow_rate": savings.FollowRate,
		`origin_plays_saved_by_follow_rate{follow_rate="0.2"}`: savings.ByFollowRate[1].Plays,
		`blind_hit_rate{site="` + planned.Sites[0].Site + `"}`: planned.Sites[0].BlindHitRate,
	} {
		if line := fmt.Sprintf("\nrecsvc_plan_%s %v\n", series, value); !strings.Contains(page, line) {
			t.Errorf("the metrics lack %q", line)
		}
	}
}

func TestANumberInARefreshIsSetUntilMeasuringIsAskedFor(t *testing.T) {
	f := tinyFixture(t)
	for _, step := range []struct {
		body   string
		weight float64
		basis  plans.Basis
	}{
		{`{"default_recommendation_weight": 0.6}`, 0.6, plans.Set},
		{`{"default_recommendation_weight": 0.4}`, 0.4, plans.Set},
		{``, 0.4, plans.Set},
		{`{"default_recommendation_weight_basis": "measured"}`, 0.6, plans.Assumed},
		{`{"default_recommendation_weight": 0.3, "default_recommendation_weight_basis": "measured"}`, 0.3, plans.Assumed},
	} {
		f.runRefresh(t, step.body)
		if got := f.currentPlan(t); got.DefaultWeight != step.weight || got.WeightBasis != step.basis {
			t.Errorf("%q: got %v (%s), want %v (%s)", step.body, got.DefaultWeight, got.WeightBasis, step.weight, step.basis)
		}
	}
	if got := decode[problem](t, f.postRefresh(`{"position_decay_basis": "guessed"}`), http.StatusBadRequest); got.Field != "position_decay_basis" {
		t.Errorf("got %+v", got)
	}
}
