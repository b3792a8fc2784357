package dashboard_test

import (
	"net/url"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

// markup is a name that would run a script if a page took it for HTML.
const markup = `<img src=x onerror=alert(1)>`

// writeMarkupSample returns the sample with markup in every title's name, and as
// the name of a genre, a user, and the first site, after which its servers are named.
func writeMarkupSample(t *testing.T) string {
	dir := writeSample(t)
	rewrite(t, dir, "movies.csv", "Sample ", markup+" ", "Drama", markup)
	rewrite(t, dir, "ratings.csv", "\n1,", "\n"+markup+",")
	rewrite(t, dir, "users.csv", "\n1,", "\n"+markup+",", firstSite, markup)
	rewrite(t, dir, "sites.yaml", firstSite, markup)
	return dir
}

// showsAsText waits until each of the places shows the markup, and checks that no element was made of it.
func (p *tab) showsAsText(places ...string) {
	p.t.Helper()
	for _, place := range places {
		p.shows(place, markup)
	}
	if made := call[[]string](p, `() => [...document.querySelectorAll("[onerror], [src=x], main img")].map(e => e.outerHTML)`); len(made) > 0 {
		p.t.Errorf("a name became %q", made)
	}
}

func TestNamesStayTextOnEveryPage(t *testing.T) {
	t.Parallel()
	s := newServer(t, api.Access{}, writeMarkupSample(t))
	s.refresh(`{}`)
	s.refresh(`{"policy": "popular"}`)
	p := s.open("overview")
	p.showsAsText("#sites a")

	p.click(`#sites a[href*="img"]`)
	p.showsAsText("#site", "#server", "#holdings td:nth-child(1)", "#holdings td:nth-child(3)", "#diff-added td", "#diff-dropped td", "#cache h2")
	p.fill("#cache-search", markup)
	expectHoldings(s, p, markup, "sort=users&q="+url.QueryEscape(markup))

	p.goTo("viewer")
	p.enter("#user-search", markup)
	p.shows("#viewer h2", markup)
	p.click("#view-both")
	p.showsAsText("#users button", "#viewer h2", "#site", "#picks-plain li", "#picks-aware li", "#home li p", "#profile li")
	expectHome(s, p, "user="+url.QueryEscape(markup))
	p.click("#picks-plain-1-rate-5")
	p.showsAsText("#viewer-status .notice")

	p.goTo("what-if")
	p.enter("#tolerances", markup)
	p.showsAsText("#sweep-status [role=alert]")
	p.choose("#site", markup)
	p.fill("#capacities", "30GB")
	p.enter("#tolerances", "10")
	p.showsAsText("#site", "#sweep-result > .note")

	p.visit("cache?site=" + url.QueryEscape("not "+markup))
	p.showsAsText("#cache .notice")
}
