package api

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestMetricsCountWhatWasServed(t *testing.T) {
	f := tinyFixture(t)
	f.recommend(t, "user=ana") // Titles 2, 3 and 4, of which 3 is cached.
	f.do(http.MethodGet, "/recommend")
	f.do("BREW", "/made-up")
	page := f.do(http.MethodGet, "/metrics").Body.String()
	for _, want := range []string{
		`recsvc_http_requests_total{code="200",method="GET",route="/recommend"} 1`,
		`recsvc_http_requests_total{code="400",method="GET",route="/recommend"} 1`,
		`recsvc_http_requests_total{code="404",method="other",route="other"} 1`,
		`recsvc_http_request_duration_seconds_count{method="GET",route="/recommend"} 2`,
		`recsvc_recommended_items_total{cached="true"} 1`, `recsvc_recommended_items_total{cached="false"} 2`,
		`recsvc_recommendation_distortion_count 1`, `recsvc_ready 1`, `recsvc_plan_age_seconds `,
		fmt.Sprint(`recsvc_plan_gap{site="default"} `, f.plan.Sites[0].Gap),
	} {
		if !strings.Contains(page, "\n"+want) {
			t.Errorf("no line %s", want)
		}
	}
}

func TestWithoutAPlanTheServerIsUpButNotReady(t *testing.T) {
	f := newBackend(t, func(fixture) plans.Plan { return plans.Plan{} })
	for path, status := range map[string]int{"/healthz": 200, "/readyz": 503, "/recommend?user=1": 503} {
		decode[struct{}](t, f.do(http.MethodGet, path), status)
	}
	if !strings.Contains(f.do(http.MethodGet, "/metrics").Body.String(), "\nrecsvc_ready 0") {
		t.Error("the metrics do not say so")
	}
}

func TestReadinessCanWaitForTheUsersToBeScored(t *testing.T) {
	f := tinyFixture(t)
	for path, status := range map[string]int{"/readyz": 200, "/readyz?warm=false": 200, "/readyz?warm=true": 503, "/readyz?warm=soon": 400} {
		decode[struct{}](t, f.do(http.MethodGet, path), status)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	var warming sync.WaitGroup
	warming.Go(func() { f.app.KeepWarm(ctx, slog.New(slog.DiscardHandler)) })
	for f.do(http.MethodGet, "/readyz?warm=true").Code != http.StatusOK && ctx.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
	stop()
	warming.Wait()

	check(t, f.app.Reload())
	if !strings.Contains(f.do(http.MethodGet, "/metrics").Body.String(), "\nrecsvc_users_warm 0") {
		t.Error("a plan that has just been loaded is said to be warm")
	}
	decode[health](t, f.do(http.MethodGet, "/readyz?warm=true"), http.StatusOK)
}

func TestListsHaveALimit(t *testing.T) {
	f := tinyFixture(t)
	for field, most := range map[string]int{"exclude": 10_000, "liked_titles": 10_000, "genre": 100, "liked_genres": 100} {
		for length, status := range map[int]int{most: 200, most + 1: 400} {
			body := fmt.Sprintf(`{%q: [%s"War"]}`, field, strings.Repeat(`"War",`, length-1))
			response := f.serve(httptest.NewRequest(http.MethodPost, "/recommend", strings.NewReader(body)))
			if got := decode[problem](t, response, status); status == http.StatusBadRequest && got.Field != field {
				t.Errorf("%s: got %+v", field, got)
			}
		}
	}
}

func TestShutdownLetsARequestFinish(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	closed := make(chan struct{})
	handler := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		stop()
		<-closed
		fmt.Fprint(w, "whole")
	})
	ended := make(chan error)
	go func() { ended <- Serve(ctx, watchedListener{listener, closed}, handler, slog.New(slog.DiscardHandler)) }()
	response, err := http.Get("http://" + listener.Addr().String())
	check(t, err)
	defer response.Body.Close()
	if body, err := io.ReadAll(response.Body); string(body) != "whole" {
		t.Errorf("got %q, %v", body, err)
	}
	check(t, <-ended)
}

type watchedListener struct {
	net.Listener
	closed chan struct{}
}

func (l watchedListener) Close() error {
	defer close(l.closed)
	return l.Listener.Close()
}

func TestADownloadMayBeSlowButNotStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const taken = 50
		server, client := net.Pipe()
		go func() {
			for range taken {
				time.Sleep(40 * time.Second)
				_, _ = client.Read(make([]byte, 1)) // The writer's count tells.
			}
		}()
		if n, err := newSteadyConn(server, time.Minute).Write(make([]byte, 2*taken)); n != taken || !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("wrote %d bytes: %v", n, err)
		}
	})
}
