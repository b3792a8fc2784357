package api

import (
	"context"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func (f fixture) postRefresh(body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPost, "/refresh", strings.NewReader(body)))
}

// runRefresh returns the job once it has ended.
func (f fixture) runRefresh(t testing.TB, body string) jobs.Job {
	t.Helper()
	return f.awaitJob(t, f.postRefresh(body))
}

// awaitJob returns the job that a request started, once it has ended.
func (f fixture) awaitJob(t testing.TB, response *httptest.ResponseRecorder) jobs.Job {
	t.Helper()
	job := decode[jobs.Job](t, response, http.StatusAccepted)
	for deadline := time.Now().Add(patience); job.State == jobs.Running; {
		if time.Now().After(deadline) {
			t.Fatalf("the job does not end: %+v", job)
		}
		time.Sleep(2 * time.Millisecond)
		job = decode[jobs.Job](t, f.do(http.MethodGet, response.Header().Get("Location")), http.StatusOK)
	}
	return job
}

func (f fixture) currentPlan(t testing.TB) plans.Plan {
	t.Helper()
	return decode[plans.Plan](t, f.do(http.MethodGet, "/plans/current"), http.StatusOK)
}

func TestRefreshLaysItsBodyOverTheSettingsInService(t *testing.T) {
	f := tinyFixture(t)
	want := f.plan.Settings
	for body, capacity := range map[string]int64{`{"capacity": "3GB"}`: 3e9, `{"capacity_bytes": "1GiB"}`: 1 << 30, `{"capacity_bytes": 5}`: 5} {
		want.Capacity = capacity
		for _, body := range []string{body, ""} {
			job := f.runRefresh(t, body)
			if got := f.currentPlan(t); job.Progress != 1 || !reflect.DeepEqual(got.Settings, want) || got.ID != job.Plan || f.recommend(t, "user=ana").Plan != job.Plan {
				t.Errorf("%q: job %+v made %+v", body, job, got)
			}
		}
	}
	for body, field := range map[string]string{
		`{"count": 0}`: "count", `{"capacity": "big"}`: "capacity", `{"capacity_bytes": -1}`: "capacity_bytes", `{"model": "x"}`: "model",
		`{"colour": 1}`: "colour", `[]`: "body", `{`: "body", `{"capacity": 1, "capacity_bytes": 1}`: "capacity",
	} {
		if got := decode[problem](t, f.postRefresh(body), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: %+v", body, got)
		}
	}
}

func TestFailedAndCancelledRefreshesLeaveThePlan(t *testing.T) {
	f := tinyFixture(t)
	failed := f.runRefresh(t, `{"model": "scores"}`)
	if failed.State != jobs.Failed || !strings.Contains(failed.Error, "no scores") || f.currentPlan(t).ID != "1" {
		t.Errorf("got %+v", failed)
	}
	decode[problem](t, f.do(http.MethodDelete, "/jobs/"+failed.ID), http.StatusConflict)
	decode[problem](t, f.do(http.MethodDelete, "/jobs/2"), http.StatusNotFound)

	// The job may win the race, but then the answer must say so.
	started := f.postRefresh("")
	status := f.do(http.MethodDelete, started.Header().Get("Location")).Code
	f.awaitJob(t, started)
	job := decode[jobList](t, f.do(http.MethodGet, "/jobs"), http.StatusOK).Jobs[0]
	if stayed := f.currentPlan(t).ID == "1"; stayed != (status == http.StatusOK) || stayed != (job.State == jobs.Cancelled) {
		t.Errorf("got %d and %+v, and the plan stayed: %v", status, job, stayed)
	}
}

func TestScheduleRefreshesAnOverduePlan(t *testing.T) {
	f := tinyFixture(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	go func() {
		for plan, _ := f.app.Plan(); plan.ID == "1" && ctx.Err() == nil; plan, _ = f.app.Plan() {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	f.app.Refresher.RefreshEvery(ctx, 20*time.Millisecond)
	if plan := f.currentPlan(t); plan.ID == "1" || !reflect.DeepEqual(plan.Settings, f.plan.Settings) {
		t.Errorf("got %+v", plan)
	}
}

func TestDiffAndRollback(t *testing.T) {
	f := tinyFixture(t)
	f.runRefresh(t, `{"capacity": 1}`)
	diff := decode[plans.Diff](t, f.do(http.MethodGet, "/plans/current/diff"), http.StatusOK)
	if diff.From != "1" || diff.AddedBytes != 0 || diff.DroppedBytes != 1e9 || diff.Sites[0].Dropped[0].Title != "Trêve" {
		t.Errorf("got %+v", diff)
	}
	for target, added := range map[string]int64{"/plans/1/diff?from=2": 1e9, "/plans/1/diff": 1e9, "/plans/1/diff?from=1": 0} {
		if diff := decode[plans.Diff](t, f.do(http.MethodGet, target), http.StatusOK); diff.AddedBytes != added || diff.DroppedBytes != 0 {
			t.Errorf("%s: %+v", target, diff)
		}
	}
	decode[plans.Plan](t, f.do(http.MethodPost, "/plans/1/rollback"), http.StatusOK)
	history := decode[plans.History](t, f.do(http.MethodGet, "/plans"), http.StatusOK)
	if history.Current != "1" || len(history.Plans) != 2 || history.Plans[1].Sites[0].Cached != nil || f.recommend(t, "user=ana").Plan != "1" {
		t.Errorf("got %+v", history)
	}
	if job := f.runRefresh(t, ""); job.Plan != "3" || f.currentPlan(t).Capacity != 1e9 {
		t.Errorf("got %+v", job)
	}
	for _, target := range []string{"/plans/0", "/plans/01", "/plans/4/diff", "/plans/1/diff?from=x", "/sites/x/cache"} {
		decode[problem](t, f.do(http.MethodGet, target), http.StatusNotFound)
	}
	decode[problem](t, f.do(http.MethodPost, "/plans/4/rollback"), http.StatusNotFound)
}

func TestSiteCache(t *testing.T) {
	f := tinyFixture(t)
	site := decode[holdings.Sites](t, f.do(http.MethodGet, "/sites"), http.StatusOK).Sites[0]
	target := "/sites/" + site.Site + "/cache"
	var paged []plans.Cached
	for page := (cachePage{}); paged == nil || page.Next != ""; {
		page = decode[cachePage](t, f.do(http.MethodGet, target+"?limit=1&after="+page.Next), http.StatusOK)
		paged = append(paged, page.Cached[0].Cached)
	}
	if !reflect.DeepEqual(paged, f.plan.Sites[0].Cached) {
		t.Errorf("the pages hold %+v", paged)
	}
	for search, want := range map[string]int{"TR%C3%8A": 2, "3": 2, "harbour": 0} {
		if page := decode[cachePage](t, f.do(http.MethodGet, target+"?q="+search), http.StatusOK); page.Total != want || len(page.Cached) != want {
			t.Errorf("%s: %+v", search, page)
		}
	}
	for _, query := range []string{"?limit=0", "?limit=x", "?after=3"} {
		decode[problem](t, f.do(http.MethodGet, target+query), http.StatusBadRequest)
	}

	request := httptest.NewRequest(http.MethodGet, target, nil)
	request.Header.Set("If-None-Match", `"other", W/`+f.do(http.MethodGet, target).Header().Get("ETag"))
	if response := f.serve(request); response.Code != http.StatusNotModified || response.Body.Len() > 0 {
		t.Errorf("got %d %s", response.Code, response.Body)
	}
	f.runRefresh(t, `{"capacity": 1}`)
	if page := decode[cachePage](t, f.serve(request), http.StatusOK); page.Plan != "2" || len(page.Cached) > 0 {
		t.Errorf("got %+v", page)
	}
}
