package api

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

// fuzzFixture reports nothing to f, which a fuzz target may not touch.
func fuzzFixture(f *testing.F) fixture {
	served := tinyFixture(f)
	served.handler = New(served.app, slog.Default(), Access{})
	f.Cleanup(served.app.Close) // A body may have started a refresh.
	return served
}

// checkFuzzed holds that a request never fails on the server, and is answered as the API's description says.
func checkFuzzed(t *testing.T, f fixture, request *http.Request) {
	f.handler = conforming(t, f.handler)
	response := f.serve(request)
	if response.Code >= http.StatusInternalServerError || response.Body.Len() > 0 && !json.Valid(response.Body.Bytes()) {
		t.Fatalf("%s %s: got %d %s", request.Method, request.URL.Path, response.Code, response.Body)
	}
}

// fuzzedRoutes returns the routes that keep admits, at the id 1 or ana.
func fuzzedRoutes(keep func(route) bool) []route {
	routes := slices.DeleteFunc(allRoutes(), func(r route) bool { return !keep(r) })
	for i, r := range routes {
		routes[i].path = pathParameter.ReplaceAllString(strings.Replace(r.path, "/users/:id", "/users/ana", 1), "1")
	}
	return routes
}

// FuzzQuery sends a query string to each GET route that takes one.
func FuzzQuery(f *testing.F) {
	routes := fuzzedRoutes(func(r route) bool {
		return r.method == http.MethodGet && len(r.query) > 0 && r.answer.mediaType == "application/json"
	})
	for i := range routes {
		for _, seed := range []string{
			"user=ana&n=2&max_resolution=720p&site=default&tolerance=0.1&genre=Drama,War&exclude=1,2",
			"user=%ff&tolerance=NaN", "user=%&n=-1", "limit=1&after=" + encodeCursor("1"), "limit=99999999999999999999;",
		} {
			f.Add(uint8(i), seed)
		}
	}
	served := fuzzFixture(f)
	f.Fuzz(func(t *testing.T, which uint8, query string) {
		request := httptest.NewRequest(http.MethodGet, routes[int(which)%len(routes)].path, nil)
		request.URL.RawQuery = query
		checkFuzzed(t, served, request)
	})
}

// FuzzBody sends a body to each route that takes JSON.
func FuzzBody(f *testing.F) {
	routes := fuzzedRoutes(func(r route) bool { return r.body.mediaType == "application/json" })
	for i := range routes {
		for _, seed := range []string{
			`{"user_id":"ana","liked_titles":["1"],"liked_genres":["War"],"n":2,"genre":["Drama"],"exclude":["2"]}`,
			`{"max_resolution":"1080p","tolerance":0.1,"site":"default","candidates":[{"title_id":"1","score":1e308},{"title_id":"3","score":-1}]}`,
			`[{"user_id":"ana","title_id":"2","rating":4.5,"timestamp":1700000000}]`, `{"rating":3}`,
			`{"title":"A","genres":["War"],"renditions":[{"resolution":"720p","size_bytes":1000}]}`,
			`{"max_resolution":"4K","recommendation_weight":0.5,"tolerance":0.2}`,
			`{"policy":"popular","capacity_bytes":1000,"count":2}`, "\uFEFFnull", `{"a":[[{"n":1e999}]]}`, "",
		} {
			f.Add(uint8(i), seed)
		}
	}
	served := fuzzFixture(f)
	f.Fuzz(func(t *testing.T, which uint8, body string) {
		r := routes[int(which)%len(routes)]
		checkFuzzed(t, served, httptest.NewRequest(r.method, r.path, strings.NewReader(body)))
	})
}
