package api

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// tenantFixture has the word "rival" in all that is not acme's. Everything is cached.
func tenantFixture(t *testing.T) fixture {
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.IncludeSeen, settings.Count = "genre", 1e12, true, 10
	return newFixture(t, settings, writeFiles(t, map[string]string{
		"movies.csv": "movieId,title,genres,tenant\na1,One,Drama,acme\nb-rival,Rival Two,Drama,rival\nc3,Three,Drama,acme\n" +
			"d-rival,Rival Without Tenant,Drama,\ne5,Five,Drama,acme\n",
		"renditions.csv": "movieId,resolution,size_bytes\na1,480p,1GB\nb-rival,480p,1GB\nc3,480p,1GB\nd-rival,480p,1GB\ne5,480p,1GB\n",
		"ratings.csv":    "userId,movieId,rating\nana,a1,5\nana,b-rival,4\nana,c3,3\nana,d-rival,5\nben,b-rival,5\nben,e5,5\n",
	})).withAccess(t, Access{WriteKeys: []string{"acme:bound"}, AdminKeys: []string{"free"}})
}

func (f fixture) as(key, method, target, body string) *httptest.ResponseRecorder {
	return f.serve(withHeaders(httptest.NewRequest(method, target, strings.NewReader(body)), "Authorization", "Bearer "+key))
}

// aboutTitle calls a route with acme's key, and names a title wherever the route takes one.
func (f fixture) aboutTitle(r route, title string) *httptest.ResponseRecorder {
	body := map[string]string{
		"recommendForVisitor": `{"user_id":"ana","liked_titles":["ID"]}`,
		"rerank":              `{"candidates":[{"title_id":"ID","score":9},{"title_id":"e5","score":1}]}`,
		"page":                `{"user_id":"ana","rows":[{"kind":"related","title":"ID","n":1},{"kind":"trending","pin":["ID"]},{"kind":"recommend"}]}`,
		"addRatings":          `[{"user_id":"ana","title_id":"ID","rating":1}]`,
		"addPlays":            `[{"user_id":"ana","title_id":"ID"}]`,
		"putRating":           `{"rating":1}`,
		"putTitle":            `{"title":"Mine"}`,
		"addViews":            `[{"title_id":"ID","date":"2024-12-31","region":"south","views":3}]`,
	}[r.id]
	path := strings.NewReplacer("/users/:id", "/users/ana", ":id", title, ":title", title, ":site", "default", ":name", "main.js", ":file", "720p.m3u8").Replace(r.path)
	query := "?title=" + title
	if r.id != "deleteViews" { // It refuses a parameter that it does not know.
		query += "&user=ana"
	}
	return f.as("bound", r.method, path+query, strings.ReplaceAll(body, "ID", title))
}

func TestBoundKeyIsKeptToItsTenantOnEveryRoute(t *testing.T) {
	f := tenantFixture(t)
	others := func() (state string) {
		for _, path := range []string{"/titles?q=rival", "/users/ana/ratings/b-rival", "/users/ana/ratings/d-rival", "/users/ben", "/plans", "/network"} {
			state += f.as("free", "GET", path, "").Body.String()
		}
		return state
	}
	before := others()
	routes := allRoutes()
	deletes := func(r route) int { return strings.Count(r.method, "DELETE") * (100 - len(r.path)) }
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(deletes(a), deletes(b)) }) // The title goes last.
	for _, r := range routes {
		for _, title := range []string{"b-rival", "d-rival"} {
			got := f.aboutTitle(r, title)
			if r.id == "putTitle" {
				decode[problem](t, got, http.StatusConflict)
			} else if unknown := f.aboutTitle(r, "absent"); got.Code != unknown.Code ||
				got.Body.String() != strings.ReplaceAll(unknown.Body.String(), "absent", title) && r.id != "routeTitle" {
				t.Errorf("%s tells %s from an unknown title:\n%s\n%s", r.id, title, got.Body, unknown.Body)
			}
		}
		own, open := f.aboutTitle(r, "a1"), r.tenants || r.access == publicAccess
		if r.id == "getManifest" { // These titles have no urls.
			decode[problem](t, own, http.StatusNotFound)
		} else if open && own.Code >= http.StatusBadRequest || !open && own.Code != http.StatusForbidden {
			t.Errorf("%s: got %d %s", r.id, own.Code, own.Body)
		}
		if strings.Contains(strings.ToLower(own.Body.String()), "rival") {
			t.Errorf("%s shows another's title: %s", r.id, own.Body)
		}
		if after := others(); after != before {
			t.Errorf("%s changed\n%s to\n%s", r.id, before, after)
		}
	}
	row := `{"title_id":"b-rival","date":"2024-12-31","region":"south","views":3}`
	if got := decode[store.Count](t, f.as("free", "POST", "/views", row), http.StatusOK); got.Added != 1 {
		t.Errorf("the bound key had stored another's views: %+v", got)
	}
}

func TestBoundKeyRoutesAndPagesOnlyItsTitles(t *testing.T) {
	f := tenantFixture(t)
	for key, want := range map[string]int{"free": 1, "bound": 0, "acme:bound": 0} {
		if got := decode[holdings.Route](t, f.as(key, "GET", "/sites/default/route?title=b-rival", ""), http.StatusOK); len(got.Servers) != want {
			t.Errorf("%s: got %+v", key, got)
		}
	}
	decode[problem](t, f.as("rival:bound", "GET", "/titles", ""), http.StatusUnauthorized)
	if got := decode[cachePage](t, f.as("bound", "GET", "/sites/default/cache", ""), http.StatusOK); got.Total != 3 || got.Used != 3e9 {
		t.Errorf("got %+v", got)
	}
	first := decode[ratingsPage](t, f.as("bound", "GET", "/users/ana/ratings?limit=1", ""), http.StatusOK)
	last := decode[ratingsPage](t, f.as("bound", "GET", "/users/ana/ratings?limit=1&after="+first.Next, ""), http.StatusOK)
	if first.Ratings[0].TitleID != "a1" || last.Ratings[0].TitleID != "c3" || last.Next != "" {
		t.Errorf("got %+v and %+v", first, last)
	}
}

func TestTenantNarrowsLists(t *testing.T) {
	f := tenantFixture(t)
	expect := func(response *httptest.ResponseRecorder, want string) {
		t.Helper()
		var ids []string
		for _, item := range decode[lists.Answer](t, response, http.StatusOK).Items {
			ids = append(ids, item.TitleID)
		}
		if slices.Sort(ids); strings.Join(ids, " ") != want {
			t.Errorf("got %v, want %s", ids, want)
		}
	}
	expect(f.as("free", "GET", "/recommend?user=ana", ""), "a1 b-rival c3 d-rival e5")
	expect(f.as("free", "GET", "/recommend?user=ana&tenant=acme&exclude=c3", ""), "a1 e5")
	expect(f.as("free", "POST", "/recommend", `{"tenant":"rival"}`), "b-rival")
	expect(f.as("bound", "GET", "/recommend?user=ana&tenant=acme", ""), "a1 c3 e5")
	decode[problem](t, f.as("free", "GET", "/recommend?user=ana&tenant=nobody", ""), http.StatusBadRequest)
	decode[problem](t, f.as("bound", "GET", "/recommend?user=ana&tenant=rival", ""), http.StatusForbidden)
	decode[problem](t, f.as("bound", "POST", "/rerank", `{"tenant":"nobody","candidates":[]}`), http.StatusForbidden)

	const title = `{"title":"New","genres":["Drama"],"renditions":[{"resolution":"480p","size_bytes":1}]`
	decode[problem](t, f.as("bound", "PUT", "/titles/a1", title+`,"tenant":"rival"}`), http.StatusForbidden)
	decode[records.Title](t, f.as("bound", "PUT", "/titles/f6", title+"}"), http.StatusCreated)
	decode[records.Title](t, f.as("bound", "PUT", "/titles/c3", title+`,"withdrawn":true}`), http.StatusOK)
	expect(f.as("bound", "GET", "/recommend?user=ana", ""), "a1 e5 f6")
}

func TestBadBindingsAreRefused(t *testing.T) {
	check(t, Access{ReadKeys: []string{"a:b c:secret==", "secret"}, WriteKeys: []string{"a:b c:secret=="}}.Check(":80"))
	for want, access := range map[string]Access{
		"only recommend, read and write": {AdminKeys: []string{"acme:secret"}},
		"a tenant's name":                {ReadKeys: []string{":secret"}},
		"one or more":                    {ReadKeys: []string{"secret:"}},
		"repeats read key 1":             {ReadKeys: []string{"acme:secret"}, AdminKeys: []string{"secret"}},
	} {
		if err := access.Check(":80"); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
