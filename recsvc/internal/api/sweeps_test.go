package api

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/whatif"
)

func (f fixture) postSweep(body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPost, "/sweeps", strings.NewReader(body)))
}

func (f fixture) runSweep(t *testing.T, body string) *sweep.Result {
	t.Helper()
	response := f.postSweep(body)
	sweep := decode[whatif.Sweep](t, response, http.StatusAccepted)
	for deadline := time.Now().Add(patience); sweep.State == jobs.Running; {
		if time.Now().After(deadline) {
			t.Fatalf("the sweep does not end: %+v", sweep)
		}
		time.Sleep(2 * time.Millisecond)
		sweep = decode[whatif.Sweep](t, f.do(http.MethodGet, response.Header().Get("Location")), http.StatusOK)
	}
	if sweep.Kind != "sweep" || sweep.Result == nil {
		t.Fatalf("%s: %+v", body, sweep)
	}
	return sweep.Result
}

func TestDefaultSweepPassesThroughThePlanInService(t *testing.T) {
	settings := plans.Defaults()
	settings.Capacity = 40e9
	f := newFixture(t, settings, writeSample(t))
	rows, site := f.runSweep(t, "").Rows, f.plan.Sites[0]
	if len(rows) != 45 {
		t.Fatalf("got %d rows", len(rows))
	}
	if ravir, popular := rows[21], rows[23]; ravir.Capacity != 40e9 || math.Abs(ravir.HitRate-site.HitRate)+math.Abs(popular.HitRate-site.PopularHitRate) > 1e-9 {
		t.Errorf("got %+v and %+v; the plan has %v and %v", ravir, popular, site.HitRate, site.PopularHitRate)
	}

	sizing := f.runSweep(t, `{"policies": ["ravir"], "tolerances": [0.1], "capacities_bytes": ["1GB"], "hit_rate": 0.6}`).Sizing[0]
	rows = f.runSweep(t, fmt.Sprintf(`{"policies": ["ravir"], "tolerances": [0.1], "capacities_bytes": [%d, %d]}`, sizing.Capacity*98/100, sizing.Capacity)).Rows
	if !sizing.Reachable || rows[0].HitRate >= 0.6 || rows[1].HitRate < 0.6 || rows[1].HitRate != sizing.HitRate {
		t.Errorf("%+v does not agree with %+v", sizing, rows)
	}
	if f.currentPlan(t).ID != "1" {
		t.Error("a sweep stored a plan")
	}
}

func TestSweepTakesASitesUsersAndForecast(t *testing.T) {
	f := twoSiteFixture(t, "")
	for site, users := range map[string]int{"": 4, "north": 2, "far": 0} {
		result := f.runSweep(t, fmt.Sprintf(`{"site": %q, "policies": ["ravir"], "tolerances": [0.1]}`, site))
		if result.Site != site || result.Users != users || site == "far" && math.Abs(result.Rows[2].HitRate-f.plan.Sites[2].HitRate) > 1e-9 {
			t.Errorf("site %q: %+v", site, result)
		}
	}
}

func TestRunningSweepShowsItsRowsAndKeepsThemIfCancelled(t *testing.T) {
	// Popularity caching ignores these settings, but with them ravir's solver outlasts the test by far.
	settings := plans.Defaults()
	settings.Policy, settings.Gap, settings.Effort = "popular", 0, 1000
	f := newFixture(t, settings, writeSample(t))
	body := `{"policies": ["popular", "ravir"], "tolerances": [0.1, 0.2, 0.3, 0.4, 0.5], "capacities_bytes": ["37GB", "75GB", "150GB", "300GB"]}`
	got := decode[whatif.Sweep](t, f.postSweep(body), http.StatusAccepted)
	for deadline := time.Now().Add(patience); got.State == jobs.Running && len(got.Rows) == 0; {
		if time.Now().After(deadline) {
			t.Fatalf("the sweep gives no row: %+v", got)
		}
		time.Sleep(2 * time.Millisecond)
		got = decode[whatif.Sweep](t, f.do(http.MethodGet, "/sweeps/"+got.ID), http.StatusOK)
	}
	if got.State != jobs.Running || got.Result != nil || got.Rows[0].Policy != "popular" || got.Rows[0].Capacity != 37e9 || got.Rows[0].HitRate == 0 {
		t.Fatalf("the running sweep is %+v", got)
	}
	f.do(http.MethodDelete, "/jobs/"+got.ID)
	if after := decode[whatif.Sweep](t, f.do(http.MethodGet, "/sweeps/"+got.ID), http.StatusOK); after.State != jobs.Cancelled || len(after.Rows) < len(got.Rows) {
		t.Errorf("the cancelled sweep is %+v", after)
	}
}

func TestBadSweepsAreRefused(t *testing.T) {
	f := tinyFixture(t)
	many := func(value string, n int) string { return strings.Join(slices.Repeat([]string{value}, n), ",") }
	for body, field := range map[string]string{
		`{"policies": ["best"]}`: "policies", `{"policies": []}`: "policies", `{"tolerances": [1]}`: "tolerances", `{"site": "west"}`: "site",
		`{"capacities_bytes": []}`: "capacities_bytes", `{"capacities_bytes": [1, "big"]}`: "capacities_bytes[1]",
		`{"hit_rate": 0}`: "hit_rate", `{"hit_rate": 60}`: "hit_rate", `{"colour": 1}`: "colour",
		`{"capacities_bytes": [` + many("1", 23) + `]}`: "body", `{"hit_rate": 0.5, "tolerances": [` + many("0", 11) + `]}`: "hit_rate",
	} {
		if got := decode[problem](t, f.postSweep(body), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: %+v", body, got)
		}
	}
	decode[problem](t, f.do(http.MethodGet, "/sweeps/1"), http.StatusNotFound)
	decode[problem](t, f.do(http.MethodGet, "/sweeps/"+f.runRefresh(t, "").ID), http.StatusNotFound)
}

func TestSweepRunsBesideARefreshAndIsCancelled(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeSample(t))
	decode[jobs.Job](t, f.postSweep(`{"hit_rate": 0.7}`), http.StatusAccepted)
	decode[jobs.Job](t, f.postRefresh(""), http.StatusAccepted)
	f.recommend(t, "user=1")

	// The job may win the race, but then the answer must say so.
	cancelled := f.do(http.MethodDelete, "/jobs/1").Code == http.StatusOK
	sweep := decode[whatif.Sweep](t, f.do(http.MethodGet, "/sweeps/1"), http.StatusOK)
	if (sweep.State == jobs.Cancelled) != cancelled || (sweep.Result == nil) != cancelled {
		t.Errorf("cancelled is %v: %+v", cancelled, sweep)
	}
}
