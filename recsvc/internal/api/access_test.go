package api

import (
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"
)

var threeKeys = Access{ReadKeys: []string{"secret-0", "secret-read"}, WriteKeys: []string{"secret-write"}, AdminKeys: []string{"secret-admin"}}

func (f fixture) withAccess(t *testing.T, access Access) fixture {
	f.handler = conforming(t, New(f.app, slog.New(slog.DiscardHandler), access))
	return f
}

// withHeaders sets headers from pairs of a name and a value.
func withHeaders(request *http.Request, pairs ...string) *http.Request {
	for pair := range slices.Chunk(pairs, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	return request
}

func TestOnlyLoopbackGoesWithoutKeys(t *testing.T) {
	for address, loopback := range map[string]bool{
		"127.0.0.1:80": true, "127.1.2.3:0": true, "[::1]:80": true, "LOCALHOST:80": true,
		":80": false, "0.0.0.0:80": false, "[::]:80": false, "192.0.2.1:80": false, "localhost.example:80": false,
	} {
		if err := (Access{}).Check(address); loopback && err != nil || !loopback && !errors.Is(err, ErrNeedsKeys) {
			t.Errorf("%s: got %v", address, err)
		}
		check(t, threeKeys.Check(address))
	}
	for want, access := range map[string]Access{
		"read key 2": {ReadKeys: []string{"a", "a secret"}}, "admin key 1": {AdminKeys: []string{""}}, "negative": {RateLimit: -1},
		"needs keys": {Origins: []string{"*"}}, "scheme": {Origins: []string{"null"}}, "a host": {Origins: []string{"https://a.example/page"}},
	} {
		if err := access.Check("127.0.0.1:80"); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWithoutKeysOtherOriginsAreRefused(t *testing.T) {
	server := httptest.NewServer(tinyFixture(t).withAccess(t, Access{Origins: []string{"https://App.example:443/"}}).handler)
	defer server.Close()
	for _, c := range []struct {
		status  int
		path    string
		headers []string
	}{
		{200, "/metrics", nil},
		{200, "/metrics", []string{"Host", "localhost:9"}},
		{200, "/metrics", []string{"Host", "[::1]:9"}},
		{200, "/metrics", []string{"Origin", server.URL, "Sec-Fetch-Site", "same-origin"}},
		{200, "/metrics", []string{"Origin", "https://app.example", "Sec-Fetch-Site", "cross-site"}},
		{200, "/healthz", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{403, "/metrics", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{403, "/metrics", []string{"Sec-Fetch-Site", "same-site"}},
		{403, "/metrics", []string{"Host", "other.example", "Origin", "http://other.example"}},
		{403, "/metrics", []string{"Host", "127.0.0.1.example"}},
		{403, "/metrics", []string{"Origin", "http://127.0.0.1:9"}},
		{403, "/metrics", []string{"Origin", "null"}},
	} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+c.path, nil)
		check(t, err)
		request.Host = withHeaders(request, c.headers...).Header.Get("Host")
		response, err := server.Client().Do(request)
		check(t, err)
		check(t, response.Body.Close())
		if response.StatusCode != c.status || response.Header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s %q: got %d %v, want %d", c.path, c.headers, response.StatusCode, response.Header, c.status)
		}
	}
}

func TestPreflightNeedsNoKey(t *testing.T) {
	access := threeKeys
	access.Origins = []string{"https://app.example"}
	f := tinyFixture(t).withAccess(t, access)
	for origin, want := range map[string]string{"https://app.example": "https://app.example", "https://other.example": ""} {
		got := f.serve(withHeaders(httptest.NewRequest(http.MethodOptions, "/ratings", nil), "Origin", origin, "Access-Control-Request-Method", "POST"))
		if got.Header().Get("Access-Control-Allow-Origin") != want || (got.Code == http.StatusNoContent) != (want != "") {
			t.Errorf("%s: got %d %v", origin, got.Code, got.Header())
		}
	}
}

func TestAllowanceGivesABurstAndThenTheRate(t *testing.T) {
	a, start := newLimiter(10, nil).allowance(nil, "192.0.2.1:1"), time.Now()
	taken := 0
	for now := time.Duration(0); now <= 3*time.Second; now += time.Millisecond {
		if a.AllowN(start.Add(now), 1) {
			taken++
		}
	}
	if taken != 10+3*10 {
		t.Errorf("%d requests passed in 3 seconds at 10 a second", taken)
	}
	if client("[2001:db8::1]:1") != client("[2001:db8::2]:2") || client("[2001:db8::1]:1") == client("[2001:db8:1::1]:1") ||
		client("192.0.2.1:1") != client("192.0.2.1:2") || client("192.0.2.1:1") == client("192.0.2.2:1") {
		t.Error("a client should be an IPv4 address or an IPv6 /64")
	}
}

func TestRateLimitIsByKeyOrElseByAddress(t *testing.T) {
	access := threeKeys
	access.RateLimit = 1
	f := tinyFixture(t).withAccess(t, access)
	get := func(path, secret string) *httptest.ResponseRecorder {
		return f.serve(withHeaders(httptest.NewRequest(http.MethodGet, path, nil), "Authorization", "Bearer "+secret))
	}
	for secret, first := range map[string]int{"secret-read": 200, "secret-write": 200, "wrong": 401} {
		response := get("/recommend?user=ana", secret)
		decode[struct{}](t, response, first)
		for tries := 0; tries < 100 && response.Code == first; tries++ {
			response = get("/recommend?user=ana", secret)
		}
		if decode[problem](t, response, http.StatusTooManyRequests); response.Header().Get("Retry-After") != "1" {
			t.Errorf("got headers %v", response.Header())
		}
		decode[health](t, get("/readyz", secret), http.StatusOK)
	}
}
