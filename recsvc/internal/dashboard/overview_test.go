package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

// expectOverview holds the page to GET /sites.
func expectOverview(s *server, p *tab) {
	s.t.Helper()
	want := get[siteList](s, "/sites")
	p.shows("dt:has(+ #plan-age)", "plan "+want.Plan)
	p.shows("#hit-rate", percent(want.HitRate, 1))
	p.shows("#hit-rate + dd", "popular has "+percent(want.PopularHitRate, 1))
	p.shows("#plays-saved", saved(want.Savings.Plays))
	for _, tile := range []string{"#plays-saved", "#bytes-saved", "#hit-rate"} {
		p.shows(tile+" + dd", percent(want.Savings.FollowRate, 0)+" of plays follow")
	}
	p.shows("#bytes-saved", saved(want.Savings.Bytes))
	p.shows("#quality-kept", percent(want.Savings.QualityKept, 1))
	p.showsRows("#follow-rates li", rowsOf(want.Savings.ByFollowRate, func(at savings) []string {
		return []string{percent(at.FollowRate, 0) + " follow", saved(at.Plays)}
	}))

	slices.SortFunc(want.Sites, func(a, b site) int { return strings.Compare(a.Site, b.Site) })
	p.showsRows("#sites tbody tr", rowsOf(want.Sites, func(s site) []string {
		return []string{s.Site, counted(s.Users, "user"), percent(s.FollowRate, 0), percent(s.HitRate, 1), percent(s.PopularHitRate, 1),
			saved(playsSaved(s.HitRate, s.BlindHitRate)), percent(s.BlindHitRate, 1), percent(s.QualityKept, 1),
			percent(s.Gap, 2), percent(s.Satisfaction, 1), size(s.Used) + " of " + size(s.Capacity)}
	}))

	var all site
	bytes, renditions := map[string]int64{}, map[string]int{}
	for _, s := range want.Sites {
		all.Used += s.Used
		all.Users += s.Users
		all.Satisfaction += s.Satisfaction * float64(s.Users)
		for _, use := range s.Resolutions {
			bytes[use.Resolution] += use.Used
			renditions[use.Resolution] += use.Renditions
		}
	}
	p.shows("#used", size(all.Used))
	p.shows("#satisfaction", percent(all.Satisfaction/float64(all.Users), 1))
	if len(bytes) == 0 {
		s.t.Fatal("the API names no resolution that is cached")
	}
	for resolution := range bytes {
		p.shows("#summary .bars", fmt.Sprintf("%s %s · %s", resolution, size(bytes[resolution]), counted(renditions[resolution], "rendition")))
	}
}

func TestOverviewShowsThePlanAndRefreshesIt(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("")
	expectOverview(s, p)
	p.shows("#labels", "Generated sample", "Modelled")
	if labels := p.text("#labels"); strings.Contains(labels, "Simulated") {
		t.Errorf("the renditions were imported, but the labels are %q", labels)
	}
	p.shows("#fill", "No server is being filled")

	// With one site fewer, no figure of the old plan can pass for the new one's.
	ask[struct{}](s, http.MethodPut, "/network", oneServer)
	release := s.hold("GET /jobs/2")
	p.click("#refresh-start")
	p.shows("#refresh-progress")
	p.shows(`#refresh-start[aria-disabled="true"]`)
	release()
	p.shows("#refresh-status", "plan 2")
	p.hides("#refresh-progress")
	expectOverview(s, p)
}

func TestOverviewLabelsSimulatedRenditions(t *testing.T) {
	t.Parallel()
	files := writeSample(t)
	check(t, os.Remove(filepath.Join(files, "renditions.csv")))
	rewrite(t, files, "movies.csv", "Sample ", "Film ")
	s := newServer(t, api.Access{}, files)
	s.refresh(`{}`)
	s.open("overview").showsRows("#labels .badge", [][]string{{"Simulated"}, {"Modelled"}})
}

func TestOverviewFollowsAFill(t *testing.T) {
	t.Parallel()
	edge := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Cache-Status", "HIT")
		fmt.Fprint(w, "video")
	}))
	t.Cleanup(edge.Close)
	files := writeSample(t)
	rewrite(t, files, "renditions.csv", "size_bytes\n", "size_bytes,url\n", "\n", ",/film.mp4\n")
	rewrite(t, files, "sites.yaml", "}", `, url: "`+edge.URL+`"}`)
	s := newServer(t, api.Access{}, files)
	s.refresh(`{}`)
	p := s.open("overview")
	p.shows("#fill", "0.0%", "0 of 5 servers complete")

	s.finish(ask[job](s, http.MethodPost, "/fill", `{"site": "`+secondSite+`"}`))
	var planned, confirmed int64
	for _, server := range get[struct {
		Servers []struct{ Planned, Confirmed struct{ Bytes int64 } }
	}](s, "/fill").Servers {
		planned += server.Planned.Bytes
		confirmed += server.Confirmed.Bytes
	}
	p.shows("#fill", percent(float64(confirmed)/float64(planned), 1), size(confirmed)+" of "+size(planned), "2 of 5 servers complete")
	p.shows("#fill", "The fill has stored")
	behind, wrongSizes := slices.Repeat([][]string{{firstSite, "0.0%"}}, 3), slices.Repeat([][]string{{secondSite, "has 5 B"}}, 2)
	p.showsRows("#fill tbody tr", slices.Concat(behind, wrongSizes))
	p.audit()
}
