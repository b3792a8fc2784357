package api

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// overlapFixture has west, which holds title 1, and east, which holds title 2.
// Both reach (50, 0). The site lazy is reactive.
func overlapFixture(t *testing.T) fixture {
	settings := plans.Defaults()
	settings.Model, settings.IncludeSeen, settings.Tolerance = "genre", true, 0
	f := newFixture(t, settings, writeFiles(t, map[string]string{
		"movies.csv":     "movieId,title,genres\n1,One,Drama\n2,Two,Comedy\n3,Three,Drama|Comedy\n",
		"renditions.csv": "movieId,resolution,size_bytes\n1,480p,1GB\n2,480p,1GB\n3,480p,9GB\n",
		"ratings.csv":    "userId,movieId,rating\nwes,1,5\nwes,2,1\neda,1,1\neda,2,5\n",
		"users.csv":      "userId,max_resolution,site\nwes,480p,west\neda,480p,east\n",
	}))
	const servers = `"servers":[{"name":"a","capacity_bytes":1000000000}]`
	decode[struct{}](t, f.serve(httptest.NewRequest(http.MethodPut, "/network", strings.NewReader(`{"sites":[
		{"name":"west","position":{"x":0,"y":0},"range":80,`+servers+`},
		{"name":"east","position":{"x":120,"y":0},"range":80,`+servers+`},
		{"name":"lazy","reactive":"lru","servers":[{"name":"a","capacity_bytes":1000000000,"url":"http://127.0.0.1:9"}]}]}`))), http.StatusOK)
	f.addPlan(t, refresh.Job{Settings: settings})
	return f
}

// whereCached gives an answer's site, and then each cached title with its own.
func whereCached(a lists.Answer) string {
	var cached []string
	for _, item := range a.Items {
		if item.Cached || item.Site != "" {
			cached = append(cached, item.TitleID+"@"+item.Site)
		}
	}
	slices.Sort(cached)
	return a.Site + ":" + strings.Join(cached, " ")
}

func TestAnySiteInReachMakesARenditionCached(t *testing.T) {
	f := overlapFixture(t)
	for query, want := range map[string]string{
		"":                    "west:1@",
		"site=east":           "east:2@",
		"site=east,east":      "east:2@",
		"site=east,+west":     "east:1@west 2@east",
		"site=lazy":           "lazy:",
		"site=lazy,east":      "lazy:2@east",
		"x=50&y=0":            "west:1@west 2@east",
		"x=70&y=-1":           "east:1@west 2@east",
		"x=190&y=0":           "east:2@",
		"x=900&y=0":           ":",
		"x=900&y=0&site=west": "west:1@",
	} {
		if got := f.recommend(t, "user=eve&"+query); whereCached(got) != want || len(got.Items) != 3 {
			t.Errorf("%s: got %+v, want %s", query, got, want)
		}
	}
	for query, field := range map[string]string{"x=1": "y", "y=1": "x", "x=NaN&y=0": "x", "x=0&y=far": "y", "site=west,north": "site", "site=,": "site"} {
		if got := decode[problem](t, f.do("GET", "/recommend?user=eve&"+query), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: got %+v", query, got)
		}
	}
	body := `{"site":"west,east","candidates":[{"title_id":"2","score":1},{"title_id":"3","score":1}]}`
	if got := decode[lists.Answer](t, f.serve(httptest.NewRequest(http.MethodPost, "/rerank", strings.NewReader(body))), http.StatusOK); whereCached(got) != "west:2@east" {
		t.Errorf("got %+v", got)
	}
	if report, err := f.app.Filler.Report(t.Context()); err != nil || len(report.Servers) > 0 {
		t.Errorf("a reactive site is filled: %+v, %v", report, err)
	}
}

func TestAUsersRecordGivesTheirReach(t *testing.T) {
	f := overlapFixture(t)
	for _, c := range []struct{ record, sites, cached string }{
		{`{"sites":["east","west"]}`, "east west", "east:1@west 2@east"},
		{`{"position":{"x":50,"y":0}}`, "west east", "west:1@west 2@east"},
		{`{"position":{"x":0,"y":500}}`, "", ":"},
	} {
		user := decode[records.User](t, f.serve(httptest.NewRequest(http.MethodPut, "/users/wes", strings.NewReader(c.record))), http.StatusOK)
		if got := whereCached(f.recommend(t, "user=wes")); got != c.cached || strings.Join(user.Effective.Sites, " ") != c.sites {
			t.Errorf("%s: got %s and sites %v", c.record, got, user.Effective.Sites)
		}
	}
}

func TestSitesInReachFollowTheFill(t *testing.T) {
	f := filledFixture(t, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("X-Cache-Status", "HIT") })
	network, err := f.app.Records.Network()
	check(t, err)
	network.Sites = append(network.Sites, catalog.Site{Name: "tiny", Servers: []catalog.Server{{Name: "a", Capacity: 1}}})
	check(t, f.app.Records.PutNetwork(t.Context(), network))
	f.runRefresh(t, "")
	before := whereCached(f.recommend(t, "user=ana&site=tiny,north"))
	decode[jobs.Job](t, f.postFill("{}"), http.StatusAccepted)
	f.awaitFills(t, jobs.Succeeded)
	if after := whereCached(f.recommend(t, "user=ana&site=tiny,north")); before != "tiny:" || after != "tiny:3@north" {
		t.Errorf("got %s and then %s", before, after)
	}
}
