package api

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// twoSiteFiles puts ana in the north, whose servers have room for title 3 alone,
// and the others in the south. The far site has views of title 5, and no users.
func twoSiteFiles() map[string]string {
	files := maps.Clone(tinyFiles)
	files["users.csv"] = "userId,max_resolution,site\nana,1080p,north\nben,480p,south\ncy,1080p,south\ndee,480p,atlantis\n"
	files["views.csv"] = "movieId,date,region,views\n5,2024-01-01,far,90\n1,2024-01-01,far,10\n3,2024-01-01,near,500\n"
	files["sites.yaml"] = `sites:
  - {name: north, region: near, servers: [{name: n1, capacity: 1GB}, {name: n2, capacity: 1GB}]}
  - {name: south, region: near, forecast: national, servers: [{name: s1, capacity: 9GB}, {name: s2, capacity: 9GB}]}
  - {name: far, region: far, servers: [{name: f1, capacity: 4GB}]}
`
	return files
}

func TestEachSiteHasItsOwnPlan(t *testing.T) {
	settings := plans.Defaults()
	settings.Model = "genre"
	f := newFixture(t, settings, writeFiles(t, twoSiteFiles()))

	var got []string
	for _, site := range f.plan.Sites {
		for _, r := range site.Recommendations {
			got = append(got, r.UserID+"@"+site.Site)
			answer := f.recommend(t, "user="+r.UserID)
			same := func(a lists.Item, b plans.Item) bool { return a.TitleID == b.TitleID && a.Cached == b.Cached }
			if answer.Site != site.Site || !slices.EqualFunc(answer.Items, r.Items, same) {
				t.Errorf("%s is served %+v, and was planned %+v at %s", r.UserID, answer, r.Items, site.Site)
			}
		}
	}
	if want := []string{"ana@north", "dee@north", "ben@south", "cy@south"}; !slices.Equal(got, want) {
		t.Errorf("users are at %v, want %v", got, want)
	}
	if answer := f.recommend(t, "user=ana&site=far"); answer.Site != "far" || slices.ContainsFunc(answer.Items, func(i lists.Item) bool { return i.Cached }) {
		t.Errorf("at another site: %+v", answer)
	}
	south, far := f.plan.Sites[1], f.plan.Sites[2]
	if len(far.Cached) != 1 || far.Cached[0].TitleID != "5" || fmt.Sprintf("%.3f", far.HitRate) != "0.900" || far.Forecast != "regional" || south.Forecast != "national" {
		t.Errorf("the site without users has %+v; the south's forecast is %s", far, south.Forecast)
	}
}

func TestRouteNamesThePlannedServer(t *testing.T) {
	for _, placement := range catalog.Placements() {
		settings := plans.Defaults()
		settings.Model, settings.Placement = "genre", placement
		f := newFixture(t, settings, writeFiles(t, twoSiteFiles()))
		if len(f.plan.Sites[1].Cached) == 0 {
			t.Fatalf("%s: nothing is cached", placement)
		}
		for _, cached := range f.plan.Sites[1].Cached {
			route := decode[holdings.Route](t, f.do(http.MethodGet, "/sites/south/route?title="+cached.TitleID), http.StatusOK)
			if !slices.Contains(route.Servers, cached.Server) || !slices.Contains(route.Resolutions, cached.Resolution) ||
				placement != catalog.Replicate && route.Server != cached.Server {
				t.Errorf("%s: %+v is routed %+v", placement, cached, route)
			}
		}
		if route := decode[holdings.Route](t, f.do(http.MethodGet, "/sites/south/route?title=new"), http.StatusOK); route.Server == "" || len(route.Servers) > 0 {
			t.Errorf("%s: a title that is not planned is routed %+v", placement, route)
		}
		decode[problem](t, f.do(http.MethodGet, "/sites/west/route?title=1"), http.StatusNotFound)
		decode[problem](t, f.do(http.MethodGet, "/sites/south/route"), http.StatusBadRequest)
	}
}

// allRoutes lists the routes of a server that has no data. Their handlers must not be called.
func allRoutes() []route { return (&api{app: new(app.App)}).routes() }
