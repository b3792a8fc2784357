package api

import (
	"context"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

// filledFixture plans tinyFiles for one site, whose one server answers with edge.
func filledFixture(t *testing.T, edge http.HandlerFunc) fixture {
	server := httptest.NewServer(edge)
	t.Cleanup(server.Close)
	files := maps.Clone(tinyFiles)
	files["renditions.csv"] = "movieId,resolution,size_bytes\n1,480p,2GB\n2,480p,2GB\n"
	f := newFixture(t, tinyFixture(t).plan.Settings, writeFiles(t, files))
	title := `{"title": "Trêve", "genres": ["Drama"], "renditions": [{"resolution": "480p", "size_bytes": 1000000, "urls": ["/3.mp4"]}]}`
	decode[records.Title](t, f.put("/titles/3", title), http.StatusOK)
	network := catalog.Network{Sites: []catalog.Site{{Name: "north", Servers: []catalog.Server{{Name: "n1", Capacity: 1e9, URL: server.URL}}}}}
	check(t, f.app.Records.PutNetwork(t.Context(), network))
	f.runRefresh(t, "")
	return f
}

func (f fixture) postFill(body string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodPost, "/fill", strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	return f.serve(request)
}

// awaitFills waits until the states of the fill jobs, oldest first, are these.
func (f fixture) awaitFills(t *testing.T, want ...jobs.State) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		var got []jobs.State
		for _, job := range slices.Backward(f.app.Jobs.List(t.Context())) {
			if job.Kind == jobs.Fill {
				got = append(got, job.State)
			}
		}
		if slices.Equal(got, want) {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("fills are %v, want %v: %+v", got, want, f.app.Jobs.List(t.Context()))
		}
	}
}

func (f fixture) wantAnyCached(t *testing.T, want bool) {
	t.Helper()
	if items := f.recommend(t, "user=ana").Items; slices.ContainsFunc(items, func(i lists.Item) bool { return i.Cached }) != want {
		t.Errorf("got %+v, want any cached to be %t", items, want)
	}
}

func TestCachedMeansConfirmed(t *testing.T) {
	var lost atomic.Bool
	f := filledFixture(t, func(w http.ResponseWriter, _ *http.Request) {
		if w.Header().Set("X-Cache", "HIT"); lost.Load() {
			w.WriteHeader(http.StatusNotFound)
		}
	})
	f.wantAnyCached(t, false)
	decode[jobs.Job](t, f.postFill(`{"cache_status_header": "X-Cache"}`), http.StatusAccepted)
	f.awaitFills(t, jobs.Succeeded)
	f.wantAnyCached(t, true)
	if page, want := f.do(http.MethodGet, "/metrics").Body.String(), `recsvc_fill_renditions{server="n1",site="north",state="confirmed"} 1`; !strings.Contains(page, want) {
		t.Errorf("the metrics lack %s", want)
	}

	lost.Store(true)
	decode[jobs.Job](t, f.postFill(`{"touch_after_seconds": 0}`), http.StatusAccepted)
	f.awaitFills(t, jobs.Succeeded, jobs.Failed)
	f.wantAnyCached(t, false)
	server := decode[fill.Report](t, f.do(http.MethodGet, "/fill"), http.StatusOK).Servers[0]
	if want := []fill.Failure{{TitleID: "3", Resolution: 480, Cause: "/3.mp4: answered 404 Not Found"}}; !slices.Equal(server.Failures, want) {
		t.Errorf("got %+v, want %+v", server.Failures, want)
	}
}

func TestNewPlanRestartsTheFill(t *testing.T) {
	release := make(chan struct{})
	f := filledFixture(t, func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-release:
			w.Header().Set("X-Cache-Status", "HIT")
		case <-r.Context().Done():
		}
	})
	ctx, cancel := context.WithCancel(t.Context())
	var schedule sync.WaitGroup
	defer schedule.Wait()
	defer cancel()
	schedule.Go(func() { f.app.Filler.KeepFilled(ctx) })
	f.awaitFills(t, jobs.Running)
	f.runRefresh(t, "")
	f.awaitFills(t, jobs.Cancelled, jobs.Running)
	close(release)
	f.awaitFills(t, jobs.Cancelled, jobs.Succeeded)
	f.wantAnyCached(t, true)
}

func TestFillEndsWithItsSchedule(t *testing.T) {
	f := filledFixture(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	ctx, cancel := context.WithCancel(t.Context())
	var schedule sync.WaitGroup
	schedule.Go(func() { f.app.Filler.KeepFilled(ctx) })
	f.awaitFills(t, jobs.Running)
	cancel()
	schedule.Wait()
	f.awaitFills(t, jobs.Cancelled)
}

func TestFillIsRefused(t *testing.T) {
	f := tinyFixture(t)
	for body, status := range map[string]int{
		``: http.StatusConflict, `{"parallel": 0}`: http.StatusBadRequest, `{"between": "night"}`: http.StatusBadRequest, `{"site": "west"}`: http.StatusBadRequest,
	} {
		if got := f.postFill(body); got.Code != status {
			t.Errorf("%s: got %d %s, want %d", body, got.Code, got.Body, status)
		}
	}
}
