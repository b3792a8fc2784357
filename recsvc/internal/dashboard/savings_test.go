package dashboard_test

import (
	"net/http"
	"net/http/httptest"
	"reflect"
	"regexp"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestRefreshFormBeginsWithRowsInOrder(t *testing.T) {
	t.Parallel()
	s := newServer(t, api.Access{}, writeSample(t))
	p, want := s.open("overview"), plans.Suggested()
	refreshes := func(plan string) {
		t.Helper()
		p.click("#refresh-start")
		p.shows("#refresh-status", "plan "+plan)
		if got := get[plans.Plan](s, "/plans/current").Settings; !reflect.DeepEqual(got, want) {
			t.Fatalf("plan %s has %+v, want %+v", plan, got, want)
		}
	}
	refreshes("1")
	p.shows("#terms", "ordered Plans the cache and the order", "blind Caches what will be played")

	p.click("#settings summary")
	p.fill("#setting-position_decay", "steep")
	p.click("#refresh-start")
	p.shows("#refresh-status [role=alert]", "Position decay", "steep")
	p.expectRefusals(http.StatusBadRequest)
	p.fill("#setting-position_decay", "-1")
	p.click("#refresh-start")
	p.shows("#refresh-status [role=alert]", "decay -1")
	p.expectRefusals()
	p.audit()

	p.choose("#setting-policy", "ravir")
	p.fill("#setting-position_decay", "0")
	p.fill("#setting-resolution_weight", "0,5")
	p.fill("#setting-tolerance", "7")
	want.Policy, want.PositionDecay, want.ResolutionWeight, want.Tolerance = "ravir", 0, 0.5, 0.07
	p.fill("#setting-holdback", "10")
	want.DecayBasis, want.Holdback = plans.Set, 0.1
	refreshes("2")

	p.choose("#setting-policy", "ordered")
	want.Policy, want.PositionDecay = "ordered", plans.UsualDecay
	refreshes("3")

	p.click("#settings-suggest")
	want = plans.Suggested()
	refreshes("4")
}

// The API gives a plan of an earlier version no savings, and 0 for the figures that they rest on.
func TestPlanThatWasNotComparedWithBlindShowsNoSaving(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	figures, savings := regexp.MustCompile(`"(blind_hit_rate|quality_kept)":[^,}]+`), regexp.MustCompile(`"savings":\{.*?\]\},`)
	for _, request := range []string{"GET /sites", "GET /plans"} {
		s.detour(request, func(w http.ResponseWriter, r *http.Request) {
			answer := httptest.NewRecorder()
			s.api.ServeHTTP(answer, r)
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(figures.ReplaceAll(savings.ReplaceAll(answer.Body.Bytes(), nil), []byte(`"$1":0`))) // The browser may have gone.
		})
	}
	p := s.open("overview")
	p.shows("#summary", "was not compared with the blind policy")
	p.shows("#hit-rate", percent(get[siteList](s, "/sites").HitRate, 1))
	p.shows("#hit-rate + dd", "did not record")
	p.hides("#plays-saved, #follow-rates")
	p.showsRows(`#sites [data-column="Origin plays saved"]`, [][]string{{"–"}, {"–"}})
	p.goTo("cache")
	p.showsRows(`#plans [data-column="Origin plays saved"]`, [][]string{{"–"}})
}
