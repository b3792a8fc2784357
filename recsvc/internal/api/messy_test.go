package api

import (
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func titleIDs(answer lists.Answer) (ids []string) {
	for _, item := range answer.Items {
		ids = append(ids, item.TitleID)
	}
	return ids
}

func TestWholeValueIsMatchedBeforeItIsSplit(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeFiles(t, map[string]string{
		"movies.csv": "movieId,title,genres\n\"Oak, Old\",Old Oak,\"Food, Drink|Drama\"\nOak,Oak,Comedy\nOld,Old,Drama\n",
		"users.csv":  "userId,max_resolution\nana,2160p\n",
	}))
	for query, want := range map[string][]string{
		"exclude=Oak%2C+Old":             {"Oak", "Old"},
		"exclude=Old,Oak":                {"Oak, Old"},
		"exclude=Oak%2C+Old&exclude=Old": {"Oak"},
		"genre=Food%2C+Drink":            {"Oak, Old"},
		"genre=Comedy,Drama":             {"Oak", "Oak, Old", "Old"},
	} {
		if got := titleIDs(f.recommend(t, "user=ana&"+query)); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestTinyScoresKeepTheirOrder(t *testing.T) {
	request := httptest.NewRequest(http.MethodPost, "/rerank", strings.NewReader(`{"n": 4, "plain": true, "max_resolution": "480p", "candidates": [
		{"title_id": "1", "score": 0}, {"title_id": "2", "score": 1e-90}, {"title_id": "3", "score": 4e-13}, {"title_id": "4", "score": 0.7}]}`))
	request.Header.Set("Content-Type", "application/json")
	got := titleIDs(decode[lists.Answer](t, tinyFixture(t).serve(request), http.StatusOK))
	if want := []string{"4", "3", "2", "1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStrangersListIsWithinTheTolerance(t *testing.T) {
	settings := plans.Defaults()
	settings.Capacity = 30e9
	f := newFixture(t, settings, writeSample(t))
	worth := func(answer lists.Answer) (sum float64) {
		for _, item := range answer.Items {
			sum += item.Score
		}
		return sum
	}
	best, steered := worth(f.recommend(t, "user=stranger&n=10&plain=true")), false
	for text, tolerance := range map[string]float64{"0": 0, "0.05": 0.05, "0.6": 0.6} {
		answer := f.recommend(t, "user=stranger&n=10&tolerance="+text)
		lost := 1 - worth(answer)/best
		if lost > tolerance+1e-9 || math.Abs(lost-answer.Distortion) > 1e-9 {
			t.Errorf("at tolerance %v the list loses %v, and reports %v", tolerance, lost, answer.Distortion)
		}
		steered = steered || lost > 1e-9
	}
	if !steered {
		t.Error("no list gave up anything for the cache, so nothing was tested")
	}
}
