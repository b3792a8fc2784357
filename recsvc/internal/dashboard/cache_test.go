package dashboard_test

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"testing"
)

// expectHoldings holds the page to a page of GET /sites/{site}/cache, and returns that.
func expectHoldings(s *server, p *tab, site, query string) holdings {
	s.t.Helper()
	want := get[holdings](s, "/sites/"+url.PathEscape(site)+"/cache?limit=10&"+query)
	p.showsRows("#holdings tbody tr", rowsOf(want.Cached, func(r rendition) []string {
		return []string{strings.Join([]string{r.Title, r.Resolution, r.Server, size(r.Size), strconv.Itoa(r.Users), percent(r.Share, 2)}, " ")}
	}))
	p.shows("#holdings-total", counted(want.Total, "rendition"), size(want.Used)+" of "+size(want.Capacity))
	p.settle()
	return want
}

// expectDiff holds the page to a page of GET /plans/{id}/diff at the first site.
func expectDiff(s *server, p *tab, from, to string, offset int) {
	s.t.Helper()
	want := get[struct {
		Added   int `json:"added_renditions"`
		Dropped int `json:"dropped_renditions"`
		Sites   []struct{ Added, Dropped []rendition }
	}](s, fmt.Sprintf("/plans/%s/diff?from=%s&site=%s&limit=5&offset=%d", to, from, firstSite, offset))
	row := func(r rendition) []string { return []string{r.Title, r.Resolution + " on " + r.Server, size(r.Size)} }
	p.shows("#diff", "to plan "+to)
	p.shows("#diff-added h3", counted(want.Added, "rendition"))
	p.shows("#diff-dropped h3", counted(want.Dropped, "rendition"))
	p.showsRows("#diff-added tbody tr", rowsOf(want.Sites[0].Added, row))
	p.showsRows("#diff-dropped tbody tr", rowsOf(want.Sites[0].Dropped, row))
	p.settle()
}

func TestCacheIsSearchedAndPaged(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("overview")
	p.click(`#sites a[href*="` + firstSite + `"]`)
	first := expectHoldings(s, p, firstSite, "sort=users")
	p.click("#holdings-next")
	expectHoldings(s, p, firstSite, "sort=users&after="+first.Next)
	p.click("#holdings-previous")
	expectHoldings(s, p, firstSite, "sort=users")
	p.click("#holdings-next")
	expectHoldings(s, p, firstSite, "sort=users&after="+first.Next)

	// Each new choice starts again at the first page.
	p.choose("#sort", "title")
	expectHoldings(s, p, firstSite, "sort=title")
	p.choose("#server", firstSite+"-2")
	expectHoldings(s, p, firstSite, "server="+firstSite+"-2")
	p.choose("#site", secondSite)
	held := expectHoldings(s, p, secondSite, "")

	words := "sample " + held.Cached[3].TitleID + ":"
	p.fill("#cache-search", words)
	if found := expectHoldings(s, p, secondSite, "q="+url.QueryEscape(words)); found.Total >= held.Total {
		t.Errorf("%q finds %d of %d renditions", words, found.Total, held.Total)
	}
	p.fill("#cache-search", "50% & more?")
	p.shows("#holdings", "No cached title matches")
}

func TestCacheComparesPlansAndRollsBack(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	s.refresh(`{"policy": "popular"}`)
	expectInService := func(want string) {
		t.Helper()
		if got := get[siteList](s, "/sites").Plan; got != want {
			t.Fatalf("plan %s is in service, want %s", got, want)
		}
	}
	p := s.open("cache?site=" + firstSite)
	p.showsRows("#plans tbody tr", [][]string{{"Plan 2", "popular", "In service"}, {"Plan 1", "ravir", "Roll back"}})
	expectDiff(s, p, "1", "2", 0)
	p.click("#diff-next")
	expectDiff(s, p, "1", "2", 5)
	p.choose("#diff-from", "2")
	p.shows("#diff", "Nothing changes")
	p.choose("#diff-to", "1")
	expectDiff(s, p, "2", "1", 0)

	p.click("#rollback-1")
	p.click("#confirm-no")
	p.hides("#confirm")
	p.settle()
	expectInService("2")

	p.click("#rollback-1")
	p.click("#confirm-yes")
	p.shows("#rollback-status", "Plan 1 is now in service")
	expectInService("1")
	p.showsRows("#plans tbody tr", [][]string{{"Plan 2", "Roll back"}, {"Plan 1", "In service"}})
	expectHoldings(s, p, firstSite, "sort=users")
}
