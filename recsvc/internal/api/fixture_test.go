package api

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A fixture is a store, the plan made from it, and the handler that serves them.
type fixture struct {
	// store is only for reading, since that of a cluster's node takes writes only from the log.
	store *store.Store
	// plan is the export, with every user's list.
	plan    plans.Plan
	app     *app.App
	handler http.Handler
}

// tinyFiles are small enough to work out by hand. Only title 3 fits a cache of
// 1GB. For ana, who has rated title 1, the order is 2, 3, 4; the rest score 0.
var tinyFiles = map[string]string{
	"movies.csv": `movieId,title,genres
1,Harbour Lights,Drama
2,"Salt & ""Stone""",Drama
3,Trêve,Drama|War
4,The Long Thaw,Drama|War|Comedy
5,Second Helpings,Comedy
6,Untitled Reel,(no genres listed)
`,
	"renditions.csv": `movieId,resolution,size_bytes
1,480p,2GB
1,1080p,4GB
2,480p,2GB
2,1080p,4GB
3,480p,400MB
3,1080p,600MB
4,480p,2GB
4,1080p,4GB
5,1080p,4GB
6,480p,2GB
`,
	"users.csv":   "userId,max_resolution,tolerance\nana,1080p,\nben,480p,\ncy,1080p,0.4\ndee,480p,\n",
	"ratings.csv": "userId,movieId,rating\nana,1,5\nben,5,4\nben,1,2\ncy,1,5\n",
}

// tinyFixture serves tinyFiles with the genre model, a cache of 1GB, and tolerance 0.
func tinyFixture(t testing.TB) fixture {
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.Tolerance = "genre", 1e9, 0
	return newFixture(t, settings, writeFiles(t, tinyFiles))
}

// writeFiles returns a new folder that holds the files.
func writeFiles(t testing.TB, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

// writeSample returns a new folder that holds a small generated sample.
func writeSample(t testing.TB) string {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 80, Titles: 150, Ratings: 1600}, 1))
	return dir
}

// newFixture imports paths, plans, and serves.
func newFixture(t testing.TB, settings plans.Settings, paths ...string) fixture {
	return newBackend(t, func(f fixture) plans.Plan {
		_, err := f.app.Import(t.Context(), paths, loaders.Options{})
		check(t, err)
		return f.addPlan(t, refresh.Job{Settings: settings})
	})
}

// addPlan runs a job here, puts its plan in service, and returns the export.
func (f fixture) addPlan(t testing.TB, job refresh.Job) plans.Plan {
	result, err := job.Run(t.Context(), f.store)
	check(t, err)
	bundle, err := result.Bundle()
	check(t, err)
	added, err := f.app.AddPlan(t.Context(), bundle)
	check(t, err)
	plan := result.Export()
	plan.ID = added.ID
	return plan
}

func (f fixture) do(method, target string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(method, target, nil))
}

func (f fixture) serve(request *http.Request) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	f.handler.ServeHTTP(response, request)
	return response
}

func (f fixture) recommend(t testing.TB, query string) lists.Answer {
	t.Helper()
	return decode[lists.Answer](t, f.do(http.MethodGet, "/recommend?"+query), http.StatusOK)
}

// decode holds a response to its status and to the media type for that, and returns its body.
func decode[T any](t testing.TB, response *httptest.ResponseRecorder, status int) (body T) {
	t.Helper()
	want := "application/json"
	if status >= http.StatusBadRequest {
		want = "application/problem+json"
	}
	if got := response.Header().Get("Content-Type"); response.Code != status || !strings.HasPrefix(got, want) {
		t.Fatalf("got %d %s, want %d %s: %s", response.Code, got, status, want, response.Body)
	}
	check(t, json.Unmarshal(response.Body.Bytes(), &body))
	return body
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
