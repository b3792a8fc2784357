package api

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func twoSiteFixture(t *testing.T, placement catalog.Placement) fixture {
	settings := plans.Defaults()
	settings.Model, settings.Placement = "genre", placement
	return newFixture(t, settings, writeFiles(t, twoSiteFiles()))
}

func get[T any](t *testing.T, f fixture, target string) T {
	t.Helper()
	return decode[T](t, f.do(http.MethodGet, target), http.StatusOK)
}

func TestResolutionsAddUpToEachSite(t *testing.T) {
	sites := get[holdings.Sites](t, twoSiteFixture(t, catalog.Replicate), "/sites")
	if sites.Created.IsZero() || sites.HitRate == 0 || len(sites.Sites) != 3 {
		t.Fatalf("got %+v", sites)
	}
	for _, site := range sites.Sites {
		var sum holdings.ResolutionUse
		for _, use := range site.Resolutions {
			sum.Renditions, sum.Used = sum.Renditions+use.Renditions, sum.Used+use.Used
		}
		if sum.Used == 0 || sum.Used != site.Used || sum.Renditions != site.NumCached {
			t.Errorf("got %+v", site)
		}
	}
}

func TestCacheOfOneServer(t *testing.T) {
	f := twoSiteFixture(t, catalog.Replicate)
	all := get[cachePage](t, f, "/sites/south/cache")
	one := get[cachePage](t, f, "/sites/south/cache?server=s2")
	if 2*one.Total != all.Total || 2*one.Used != all.Used || one.Capacity != 9e9 || slices.ContainsFunc(one.Cached, func(h holdings.Held) bool { return h.Server != "s2" }) {
		t.Errorf("got %+v of %+v", one, all)
	}
	decode[problem](t, f.do(http.MethodGet, "/sites/south/cache?server=n1"), http.StatusBadRequest)
}

func TestCacheIsPagedByUsers(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeSample(t))
	all := get[cachePage](t, f, "/sites/default/cache")
	want := slices.SortedStableFunc(slices.Values(all.Cached), func(a, b holdings.Held) int { return cmp.Compare(b.Users, a.Users) })
	var got []holdings.Held
	for page := (cachePage{}); len(got) == 0 || page.Next != ""; got = append(got, page.Cached...) {
		page = get[cachePage](t, f, "/sites/default/cache?sort=users&limit=7&after="+page.Next)
	}
	if !reflect.DeepEqual(got, want) || reflect.DeepEqual(got, all.Cached) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	byTitle := get[cachePage](t, f, "/sites/default/cache?limit=1").Next
	for _, query := range []string{"sort=size", "sort=users&after=" + byTitle} {
		decode[problem](t, f.do(http.MethodGet, "/sites/default/cache?"+query), http.StatusBadRequest)
	}
}

func TestPageOfADiffKeepsItsTotals(t *testing.T) {
	f := twoSiteFixture(t, "")
	south := get[plans.Diff](t, f, "/plans/1/diff").Sites[1]
	page := get[plans.Diff](t, f, "/plans/1/diff?site=south&offset=1&limit=2")
	if page.Totals != south.Totals || page.NumAdded != len(south.Added) || len(page.Sites) != 1 || !reflect.DeepEqual(page.Sites[0].Added, south.Added[1:3]) {
		t.Errorf("got %+v of %+v", page, south)
	}
	if beyond := get[plans.Diff](t, f, "/plans/1/diff?offset=99"); len(beyond.Sites[1].Added) > 0 {
		t.Errorf("got %+v", beyond)
	}
	for query, status := range map[string]int{"site=west": 404, "limit=0": 400, "offset=-1": 400, "offset=x": 400} {
		decode[problem](t, f.do(http.MethodGet, "/plans/1/diff?"+query), status)
	}
}

func TestPlainListIgnoresTheCache(t *testing.T) {
	f := tinyFixture(t)
	steered, plain := f.recommend(t, "user=cy&n=1"), f.recommend(t, "user=cy&n=1&plain=true")
	if steered.Items[0].TitleID != "3" || plain.Items[0].TitleID != "2" || plain.Distortion != 0 {
		t.Errorf("got %+v and %+v", steered, plain)
	}
	if items := f.recommend(t, "user=cy&plain=true").Items; items[0].Cached || !items[1].Cached {
		t.Errorf("got %+v", items)
	}
	decode[problem](t, f.do(http.MethodGet, "/recommend?user=cy&plain=maybe"), http.StatusBadRequest)
}

func TestUsersByPrefix(t *testing.T) {
	files := maps.Clone(tinyFiles)
	files["ratings.csv"] += "4,1,3\n5,1,3\n042,1,3\n42,1,3\n43,1,3\n142,1,3\n420,1,3\n42000,1,3\n42b,1,3\nanders,1,3\n"
	f := newFixture(t, plans.Defaults(), writeFiles(t, files))
	for prefix, want := range map[string][]string{
		"42": {"42", "420", "42000", "42b"}, "0": {"042"}, "an": {"ana", "anders"}, "de": {"dee"}, "9": nil, "z": nil,
	} {
		var got []string
		for after, more := "", true; more; more = after != "" {
			page := get[usersPage](t, f, "/users?limit=1&prefix="+prefix+"&after="+after)
			for _, u := range page.Users {
				got = append(got, u.ID)
			}
			after = page.Next
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", prefix, got, want)
		}
	}
}
