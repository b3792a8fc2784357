package api

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

var swaps = flag.Int("swaps", 20, "plan swaps in TestLoadThroughPlanSwaps")

// Each plan has another capacity and count than the one before, so an answer
// that drew on two would disagree with the plan that it names.
func TestLoadThroughPlanSwaps(t *testing.T) {
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.Effort = "genre", 20e9, 0.01
	f := newFixture(t, settings, writeSample(t))
	server := httptest.NewServer(f.handler)
	defer server.Close()
	load := &swapLoad{t: t, server: server, fixture: f}

	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	for _, request := range []func(int){load.recommend, load.recommend, load.readCache, load.rate} {
		clients.Go(func() {
			for i := 0; ctx.Err() == nil && !t.Failed(); i++ {
				request(i)
			}
		})
	}
	for swap := 1; swap <= *swaps && !t.Failed(); swap++ {
		id := load.swap(swap)
		for before := load.answers.Load(); load.answers.Load() < before+20 && !t.Failed(); {
			time.Sleep(time.Millisecond)
		}
		if got := f.recommend(t, "user=1").Plan; got != id {
			t.Errorf("plan %s answers after the swap to %s", got, id)
		}
		if swap%max(*swaps/10, 1) == 0 {
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			t.Logf("swap %d: %d requests, %.1f MB of live heap, %d goroutines", swap, load.requests.Load(), float64(memory.HeapAlloc)/1e6, runtime.NumGoroutine())
		}
	}
}

type swapLoad struct {
	fixture
	t                 *testing.T
	server            *httptest.Server
	requests, answers atomic.Int64
}

// swap rolls back every fourth time, and otherwise refreshes. It returns the id of the plan in service.
func (l *swapLoad) swap(n int) string {
	if n%4 == 0 {
		older := decode[plans.History](l.t, l.do(http.MethodGet, "/plans"), http.StatusOK).Plans[1].ID
		return decode[plans.Plan](l.t, l.do(http.MethodPost, "/plans/"+older+"/rollback"), http.StatusOK).ID
	}
	job := l.runRefresh(l.t, fmt.Sprintf(`{"capacity": "%dGB", "count": %d, "model": %q}`, 5+n%7*15, 2+n%5, models.Names()[n%2]))
	if job.State != jobs.Succeeded {
		l.t.Errorf("swap %d: %+v", n, job)
	}
	return job.Plan
}

func callUnderLoad[T any](l *swapLoad, method, target, body string) (answer T) {
	l.requests.Add(1)
	request, _ := http.NewRequest(method, l.server.URL+target, strings.NewReader(body))
	response, err := l.server.Client().Do(request)
	if err != nil {
		l.t.Error(err)
		return answer
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK || json.Unmarshal(text, &answer) != nil {
		l.t.Errorf("%s %s: %d %.300s, %v", method, target, response.StatusCode, text, err)
	}
	return answer
}

// stored reads a plan from the store, not from the snapshot that answered.
func (l *swapLoad) stored(id string) (count int, cached []plans.Cached) {
	plan, err := l.app.KeptPlan(id)
	if err != nil {
		l.t.Error(err)
		return 0, nil
	}
	return plan.Count, plan.Sites[0].Cached
}

func (l *swapLoad) recommend(i int) {
	answer := callUnderLoad[lists.Answer](l, http.MethodGet, fmt.Sprintf("/recommend?user=%d", 1+i%90), "")
	count, cached := l.stored(answer.Plan)
	if len(answer.Items) != count {
		l.t.Errorf("the plan's count is %d: %+v", count, answer)
	}
	for _, item := range answer.Items {
		if item.Cached != slices.ContainsFunc(cached, func(c plans.Cached) bool { return c.TitleID == item.TitleID && c.Resolution == item.Resolution }) {
			l.t.Errorf("plan %s disagrees with %+v", answer.Plan, item)
		}
	}
	l.answers.Add(1)
}

func (l *swapLoad) readCache(int) {
	page := callUnderLoad[cachePage](l, http.MethodGet, "/sites/default/cache", "")
	if _, cached := l.stored(page.Plan); !slices.EqualFunc(page.Cached, cached, func(a holdings.Held, b plans.Cached) bool { return reflect.DeepEqual(a.Cached, b) }) {
		l.t.Errorf("the cache is not that of plan %s", page.Plan)
	}
}

func (l *swapLoad) rate(i int) {
	rating := fmt.Sprintf(`{"user_id": "%d", "title_id": "%d", "rating": %d}`, 1+i%80, 1+i%7, 1+i%3)
	callUnderLoad[json.RawMessage](l, http.MethodPost, "/ratings", rating)
}
