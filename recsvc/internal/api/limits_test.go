package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// An oversized is a request that is past a limit, and the start of its refusal.
type oversized struct{ route, body, want string }

func oversizedRequests() map[string]oversized {
	fill := func(item string) string { return strings.Repeat(item, (maxBodyBytes-100)/len(item)) }
	servers := `{"servers":[` + strings.Repeat("{},", 90_000) + "{}]},"
	const large = 40 << 20
	return map[string]oversized{
		"candidates":      {route: "POST /rerank", body: `{"candidates":[` + fill("{},") + "1]}", want: "candidates holds more than"},
		"last candidate":  {route: "POST /rerank", body: `{"candidates":[` + strings.Repeat("{},", 99_999) + "1]}", want: "candidates[99999] must be an object"},
		"repeated field":  {route: "POST /recommend", body: "{" + fill(`"n":1,`) + `"n":""}`, want: "body holds more than"},
		"nesting":         {route: "POST /recommend", body: fill("["), want: "body is not JSON"},
		"ratings":         {route: "POST /ratings", body: "[" + fill("{},") + "1]", want: "body holds more than 10000 ratings"},
		"sites":           {route: "PUT /network", body: `{"sites":[` + fill("{},") + "{}]}", want: "sites holds more than"},
		"servers":         {route: "PUT /network", body: `{"sites":[{},{"servers":[` + fill("{},") + "{}]}]}", want: "sites[1].servers holds more than"},
		"values":          {route: "PUT /network", body: `{"sites":[` + fill(servers) + "{}]}", want: "body holds more than 500000 values"},
		"renditions":      {route: "PUT /titles/1", body: `{"renditions":[` + fill("{},") + "{}]}", want: "renditions holds more than"},
		"size":            {route: "POST /refresh", body: `{"capacity":"` + fill("1") + `"}`, want: `capacity "1111111111111111111… is too long`},
		"genre":           {route: "POST /recommend", body: `{"genre":["` + fill("<") + `"]}`, want: `genre "<<<`},
		"grid":            {route: "POST /sweeps", body: `{"capacities_bytes":[` + fill("1,") + "1]}", want: "capacities_bytes holds more than"},
		"plan of no plan": {route: "POST /plans", body: `{"parts":{"model":"` + strings.Repeat("A", large) + `"}}`, want: "body is not a plan"},
		"plan's name":     {route: "POST /plans", body: `{"users":{"` + strings.Repeat("A", large), want: "body is not a plan"},
	}
}

func (o oversized) request() *http.Request {
	method, path, _ := strings.Cut(o.route, " ")
	return httptest.NewRequest(method, path, strings.NewReader(o.body))
}

func bytesAllocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestRequestsPastALimitAreRefusedInLittleMemory(t *testing.T) {
	onlyOnASingleNode(t, "the tests beside it would be measured too")
	f := tinyFixture(t)
	for name, o := range oversizedRequests() {
		var got problem
		allocated := bytesAllocatedBy(func() { got = decode[problem](t, f.serve(o.request()), http.StatusBadRequest) })
		if !strings.HasPrefix(got.Detail, o.want) || len(got.Detail) > 10_000 || allocated > 150e6 {
			t.Errorf("%s: got %.200q after allocating %d bytes", name, got.Detail, allocated)
		}
	}
}

func BenchmarkRefusal(b *testing.B) {
	f := tinyFixture(b)
	for name, o := range oversizedRequests() {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				f.serve(o.request())
			}
		})
	}
}

func TestStreamsAreRefusedByTheirDeclaredLength(t *testing.T) {
	f := tinyFixture(t)
	for path, limit := range map[string]int64{"/import": maxUploadBytes, "/plans": maxBundleBytes} {
		body := strings.NewReader("{")
		request := httptest.NewRequest(http.MethodPost, path, body)
		request.ContentLength = limit + 1
		got := decode[problem](t, f.serve(request), http.StatusRequestEntityTooLarge)
		if !strings.Contains(got.Detail, fmt.Sprintf("%d GiB", limit>>30)) || body.Len() == 0 {
			t.Errorf("%s: got %q with %d bytes unread", path, got.Detail, body.Len())
		}
	}
}

func TestABundleArrivesWholeAndIsHeldOnce(t *testing.T) {
	onlyOnASingleNode(t, "the tests beside it would be measured too")
	f := tinyFixture(t)
	result, err := refresh.Job{Settings: f.plan.Settings}.Run(t.Context(), f.store)
	check(t, err)
	bundle, err := result.Bundle()
	check(t, err)
	small, err := json.MarshalIndent(bundle, "", " ")
	check(t, err)
	for length := range small {
		if length%97 == 0 || length > len(small)-8 {
			decode[problem](t, f.serve(httptest.NewRequest(http.MethodPost, "/plans", bytes.NewReader(small[:length]))), http.StatusBadRequest)
		}
	}
	decode[plans.Plan](t, f.serve(httptest.NewRequest(http.MethodPost, "/plans", io.MultiReader(bytes.NewReader(small)))), http.StatusOK)

	const modelBytes = 16 << 20
	bundle.Parts["model"] = bytes.Repeat([]byte{1, 2, 255, 4}, modelBytes/4)
	bundle.Users = map[string][]byte{"ana": {1}, `<a "b" \`: {2, 3}, "é": bytes.Repeat([]byte{4}, 100_000)}
	text, err := json.Marshal(bundle)
	check(t, err)
	var got plans.Bundle
	allocated := bytesAllocatedBy(func() { got, err = plans.ReceiveBundle(bytes.NewReader(text), t.TempDir()) })
	check(t, err)
	if !reflect.DeepEqual(got, bundle) || allocated > 3*modelBytes/2 {
		t.Errorf("the bundle changed, or %d bytes is too much for it", allocated)
	}
}
