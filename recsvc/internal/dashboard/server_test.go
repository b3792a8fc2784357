package dashboard_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/browsertest"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The sample's sites. The first has three servers, and the second two.
const firstSite, secondSite = "southeast-1", "northeast-1"

// oneServer is a smaller network than the sample's, for PUT /network.
const oneServer = `{"sites": [{"name": "` + firstSite + `", "servers": [{"name": "a", "capacity_bytes": 50000000000}]}]}`

const readKey, adminKey = "key-that-reads", "key-that-does-all"

// writeSample returns a new folder that holds a small generated sample.
func writeSample(t *testing.T) string {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 200, Ratings: 1500, Sites: 2, Capacity: 300e9}, 1))
	return dir
}

// rewrite replaces texts in one of a folder's files.
func rewrite(t *testing.T, dir, name string, oldnew ...string) {
	path := filepath.Join(dir, name)
	text, err := os.ReadFile(path)
	check(t, err)
	check(t, os.WriteFile(path, []byte(strings.NewReplacer(oldnew...).Replace(string(text))), 0o600))
}

// A server is the real API on loopback, over a store of its own.
type server struct {
	t   *testing.T
	url string
	app *app.App
	api http.Handler
	// detours has a handler to stand in for the API, by a request's method and path.
	detours sync.Map
}

// newServer serves what is in the folders, with no plan.
func newServer(t *testing.T, access api.Access, folders ...string) *server {
	browsertest.Shared(t) // Without it, skip before any work.
	st, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	if len(folders) > 0 {
		_, err = ingest.Files(t.Context(), st, folders, loaders.Options{})
		check(t, err)
	}
	svc, err := app.New(st, app.Options{})
	check(t, err)
	t.Cleanup(svc.Close)

	s := &server{t: t, app: svc, api: api.New(svc, slog.New(slog.NewTextHandler(t.Output(), nil)), access)}
	listening := httptest.NewServer(s)
	t.Cleanup(listening.Close)
	s.url = listening.URL
	return s
}

// plannedServer serves the sample with one plan, and needs no key.
func plannedServer(t *testing.T) *server {
	s := newServer(t, api.Access{}, writeSample(t))
	s.refresh(`{}`)
	return s
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if detour, ok := s.detours.Load(r.Method + " " + r.URL.Path); ok {
		detour.(http.HandlerFunc)(w, r)
		return
	}
	s.api.ServeHTTP(w, r)
}

// detour has a handler answer the browser's requests, such as "GET /sites", until restore is called.
func (s *server) detour(request string, handler http.HandlerFunc) (restore func()) {
	s.detours.Store(request, handler)
	return func() { s.detours.Delete(request) }
}

// hold keeps the browser's requests waiting until release is called.
func (s *server) hold(request string) (release func()) {
	released := make(chan struct{})
	s.detour(request, func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-released:
			s.api.ServeHTTP(w, r)
		case <-s.t.Context().Done():
		}
	})
	return func() { close(released) }
}

// ask returns the API's own answer, to hold a page to.
func ask[T any](s *server, method, target, body string) (answer T) {
	s.t.Helper()
	request := httptest.NewRequest(method, s.url+target, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+adminKey)
	response := httptest.NewRecorder()
	s.api.ServeHTTP(response, request)
	if response.Code >= http.StatusBadRequest {
		s.t.Fatalf("%s %s: %d %s", method, target, response.Code, response.Body)
	}
	check(s.t, json.Unmarshal(response.Body.Bytes(), &answer))
	return answer
}

func get[T any](s *server, target string) T {
	s.t.Helper()
	return ask[T](s, http.MethodGet, target, "")
}

type job struct{ ID, Kind, State, Error, Plan string }

// refresh puts a new plan in service.
func (s *server) refresh(settings string) {
	s.t.Helper()
	s.finish(ask[job](s, http.MethodPost, "/refresh", settings))
}

// finish waits until a job has succeeded.
func (s *server) finish(j job) {
	s.t.Helper()
	await(s.t, func() string {
		if j = get[job](s, "/jobs/"+j.ID); j.State == "running" {
			return "the " + j.Kind + " does not end"
		}
		return ""
	})
	if j.State != "succeeded" {
		s.t.Fatalf("the job ended as %+v", j)
	}
}

// open shows a page, such as "viewer?user=1", in a new tab, and waits until it has loaded.
func (s *server) open(page string) *tab {
	s.t.Helper()
	p := newTab(s.t, s.url+"/")
	p.visit(page)
	p.settle()
	return p
}
