package api

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var everyKey = Access{
	RecommendKeys: []string{"secret-recommend", "acme:secret-acme-recommend"},
	ReadKeys:      []string{"secret-read", "acme:secret-acme-read"},
	WriteKeys:     []string{"secret-write", "acme:secret-acme-write"},
	AdminKeys:     []string{"secret-admin"},
}

// A rule is what a route should ask of a key.
type rule struct {
	level       access
	admitsBound bool
}

// routeRules is written apart from the routes, so that a new or changed route fails until its level is stated here too.
var routeRules = map[rule][]string{
	{level: publicAccess}: {
		"GET /healthz", "GET /readyz", "GET /openapi.json", "GET /", "GET /assets/:name",
		"GET /manifests/:site/:title/:file", "OPTIONS /manifests/:site/:title/:file",
	},
	{level: recommendAccess, admitsBound: true}: {
		"GET /recommend", "POST /recommend", "POST /rerank", "GET /related", "GET /continue", "GET /trending", "POST /page",
	},
	{level: readAccess, admitsBound: true}: {
		"GET /titles", "GET /titles/:id", "GET /users/:id/ratings", "GET /users/:id/ratings/:title",
		"GET /users/:id/plays", "GET /sites/:site/cache", "GET /sites/:site/route",
	},
	{level: readAccess}: {
		"GET /users", "GET /users/:id", "GET /settings", "GET /jobs", "GET /jobs/:id", "GET /plans", "GET /plans/:id", "GET /plans/:id/diff",
		"GET /sweeps/:id", "GET /sites", "GET /fill", "GET /cluster", "GET /metrics", "GET /impact",
	},
	{level: writeAccess, admitsBound: true}: {
		"POST /ratings", "POST /plays", "PUT /users/:id/ratings/:title", "DELETE /users/:id/ratings/:title",
		"PUT /titles/:id", "DELETE /titles/:id", "POST /views", "DELETE /views",
	},
	{level: writeAccess}: {"PUT /users/:id", "DELETE /users/:id", "POST /import", "POST /access-logs"},
	{level: adminAccess}: {
		"POST /refresh", "DELETE /jobs/:id", "POST /plans", "POST /plans/:id/rollback", "POST /sweeps", "POST /fill",
		"GET /network", "PUT /network", "GET /backup", "DELETE /plays",
	},
}

func ruleOf(t *testing.T, r route) rule {
	for stated, routes := range routeRules {
		if slices.Contains(routes, r.method+" "+r.path) {
			return stated
		}
	}
	t.Fatalf("routeRules lacks %s %s", r.method, r.path)
	return rule{}
}

// refusalFor returns the status with which a key should be refused, or 0.
func (r rule) refusalFor(level access, bound bool) int {
	switch {
	case r.level == publicAccess:
		return 0
	case level == publicAccess:
		return http.StatusUnauthorized
	case level < r.level, bound && !r.admitsBound:
		return http.StatusForbidden
	}
	return 0
}

func TestEveryRouteWithEveryKey(t *testing.T) {
	f := tinyFixture(t)
	var log bytes.Buffer
	f.handler = New(f.app, slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})), everyKey)
	levels := map[string]access{
		"": publicAccess, "secret-": publicAccess, "rival:secret-acme-read": publicAccess,
		"secret-recommend": recommendAccess, "secret-acme-recommend": recommendAccess, "acme:secret-acme-recommend": recommendAccess,
		"secret-read": readAccess, "secret-acme-read": readAccess,
		"secret-write": writeAccess, "secret-acme-write": writeAccess,
		"secret-admin": adminAccess,
	}
	for _, r := range allRoutes() {
		methods := []string{r.method}
		if r.method == http.MethodGet {
			methods = append(methods, http.MethodHead)
		}
		for secret, level := range levels {
			want := ruleOf(t, r).refusalFor(level, strings.Contains(secret, "acme"))
			for _, method := range methods {
				request := httptest.NewRequest(method, r.path, strings.NewReader("{"))
				got := f.serve(withHeaders(request, "Authorization", "bearer "+secret)).Code
				refused := got == http.StatusUnauthorized || got == http.StatusForbidden || got == http.StatusMethodNotAllowed
				if got != want && (refused || want != 0) {
					t.Errorf("%s %s with %q: got %d, want the refusal %d", method, r.path, secret, got, want)
				}
			}
		}
	}
	if text := log.String(); strings.Contains(text, "secret") || !strings.Contains(text, `"key":"read key 2"`) {
		t.Errorf("the log should name keys and not hold them: %.500s", text)
	}
}

func TestBoundRecommendKeyGetsOnlyItsTenantsTitles(t *testing.T) {
	f := tenantFixture(t).withAccess(t, Access{RecommendKeys: []string{"acme:bound"}})
	for _, r := range allRoutes() {
		if r.access != recommendAccess {
			continue
		}
		if got := f.aboutTitle(r, "a1"); got.Code != http.StatusOK || strings.Contains(got.Body.String(), "rival") {
			t.Errorf("%s: got %d %s", r.id, got.Code, got.Body)
		}
	}
}

func TestHeadAnswersAsGetDoes(t *testing.T) {
	server := httptest.NewServer(tinyFixture(t).handler)
	defer server.Close()
	ids := strings.NewReplacer("/users/:id", "/users/ana", ":id", "1", ":title", "1", ":site", "default", ":name", "main.js")
	for _, r := range allRoutes() {
		if r.method != http.MethodGet {
			continue
		}
		ask := func(method string) (status int, header http.Header) {
			request, err := http.NewRequestWithContext(t.Context(), method, server.URL+ids.Replace(r.path)+"?user=ana&title=1", nil)
			check(t, err)
			response, err := server.Client().Do(request)
			check(t, err)
			check(t, response.Body.Close())
			return response.StatusCode, response.Header
		}
		want, wantHeader := ask(http.MethodGet)
		got, header := ask(http.MethodHead)
		if got != want || header.Get("Content-Type") != wantHeader.Get("Content-Type") || header.Get("ETag") != wantHeader.Get("ETag") {
			t.Errorf("%s: HEAD gives %d %v, and GET %d %v", r.path, got, header, want, wantHeader)
		}
	}
}

// formRequest uploads files from pairs of a name and its contents.
func formRequest(t *testing.T, key string, pairs ...string) *http.Request {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for pair := range slices.Chunk(pairs, 2) {
		part, err := form.CreateFormFile("file", pair[0])
		check(t, err)
		_, err = io.WriteString(part, pair[1])
		check(t, err)
	}
	check(t, form.Close())
	request := httptest.NewRequest(http.MethodPost, "/import?skip_bad_rows=true", &body)
	return withHeaders(request, "Content-Type", form.FormDataContentType(), "Authorization", "Bearer "+key)
}

func TestOnlyAnAdminKeyImportsSites(t *testing.T) {
	const sites = "sites: [{name: a, servers: [{name: b, capacity: 1GB}]}]\nslice_size: 1GB\ntenants: [{name: acme, contract: 1}]\n"
	const ratings = "userId,movieId,rating\neve,1,5\n"
	var zipped, gzipped bytes.Buffer
	archive, compressor := zip.NewWriter(&zipped), gzip.NewWriter(&gzipped)
	member, err := archive.Create("deep/down/sites.yaml")
	check(t, err)
	for _, w := range []io.Writer{member, compressor} {
		_, err = io.WriteString(w, sites)
		check(t, err)
	}
	check(t, archive.Close())
	check(t, compressor.Close())

	f := tinyFixture(t).withAccess(t, everyKey)
	storedSites := func() int {
		return len(decode[catalog.Network](t, f.as("secret-admin", "GET", "/network", ""), http.StatusOK).Sites)
	}
	for name, text := range map[string]string{"sites.yaml": sites, "Sites.YML": sites, "all.zip": zipped.String(), "sites.yaml.gz": gzipped.String(), "x.csv": zipped.String()} {
		got := decode[problem](t, f.serve(formRequest(t, "secret-write", "ratings.csv", ratings, name, text)), http.StatusForbidden)
		if !strings.HasPrefix(got.Detail, name) || !strings.Contains(got.Detail, "needs admin access") || storedSites() != 0 {
			t.Errorf("%s: got %q, and %d sites", name, got.Detail, storedSites())
		}
		decode[problem](t, f.as("secret-admin", "GET", "/users/eve", ""), http.StatusNotFound)
	}
	decode[struct{}](t, f.serve(formRequest(t, "secret-write", "ratings.csv", ratings)), http.StatusOK)
	decode[struct{}](t, f.serve(formRequest(t, "secret-admin", "all.zip", zipped.String())), http.StatusOK)
	if storedSites() != 1 {
		t.Error("the admin key did not import the site")
	}
	for _, kind := range store.Kinds() {
		if _, stated := importAccess[kind.Name]; !stated {
			t.Errorf("importAccess does not say who may import %s", kind.Name)
		}
	}
}
