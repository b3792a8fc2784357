package dashboard_test

import (
	_ "embed"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

//go:embed testdata/audit.js
var auditScript string

// audit holds what a tab shows to the rules for every page: those of auditWording, named controls, enough
// contrast in light and in dark, and no sideways scrolling on a phone.
func (p *tab) audit() {
	p.t.Helper()
	expectNone := func(rule, when string) {
		p.t.Helper()
		if breaches := call[[]string](p, auditScript, rule); len(breaches) > 0 {
			p.t.Errorf("%s, %s: %d breaches, such as %q", rule, when, len(breaches), breaches[:min(len(breaches), 5)])
		}
	}
	p.auditWording()
	expectNone("names", "on a desktop")
	for _, scheme := range []string{"dark", "light"} {
		p.prefer(scheme)
		if got := call[string](p, auditScript, "scheme"); got != scheme {
			p.t.Errorf("the page is %s where %s is preferred", got, scheme)
		}
		expectNone("contrast", "in "+scheme)
	}
	p.do(chromedp.EmulateViewport(375, 812))
	expectNone("overflow", "at 375 px")
	p.do(chromedp.ResetViewport())
}

func TestEveryPageSuitsAPhoneAndBothSchemes(t *testing.T) {
	t.Parallel()
	files, unbroken := writeSample(t), strings.Repeat("Donaudampfschiff", 5)
	rewrite(t, files, "movies.csv", ": The ", ": "+unbroken+" ")
	rewrite(t, files, "users.csv", firstSite, unbroken)
	rewrite(t, files, "sites.yaml", firstSite, unbroken)
	s := newServer(t, api.Access{}, files)
	s.refresh(`{}`)
	s.refresh(`{"policy": "popular"}`)
	s.finish(ask[job](s, http.MethodPost, "/sweeps", `{"policies": ["two-step", "popular"], "hit_rate": 0.3}`))
	for _, page := range pages {
		t.Run(page.name, func(t *testing.T) {
			p := newTab(t, s.url+"/")
			p.visit(page.name + "?site=" + unbroken)
			p.shows(page.loaded)
			p.settle()
			p.audit()
		})
	}
}
