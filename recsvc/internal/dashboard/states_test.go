package dashboard_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

// pages has, for each page, a part that shows only once it has a plan's data.
var pages = []struct{ name, heading, loaded string }{
	{"overview", "Overview", "#sites tbody tr"},
	{"viewer", "Viewer", "#picks-aware li"},
	{"cache", "Cache", "#holdings tbody tr"},
	{"impact", "Impact", "#impact-start, #impact-habits"},
	{"what-if", "What if", "#sweep-form"},
}

// goTo follows the link to a page, and waits until that has loaded.
func (p *tab) goTo(name string) {
	p.t.Helper()
	p.click("#nav-" + name)
	p.shows("#nav-" + name + "[aria-current=page]")
	p.settle()
}

func TestPagesWithoutAPlanSayWhatToDo(t *testing.T) {
	t.Parallel()
	walk := func(p *tab, advice ...string) {
		p.t.Helper()
		for _, page := range pages[1:] {
			p.goTo(page.name)
			p.shows("#page", page.heading, "There is no plan yet")
			p.hides("[role=alert]")
		}
		p.click(`#page a[href="#/overview"]`)
		p.shows("#summary", advice...)
	}
	t.Run("empty store", func(t *testing.T) {
		s := newServer(t, api.Access{})
		p := s.open("overview")
		walk(p, "There is no data yet", "recsvc import --server "+s.url)
		p.click("#refresh-start")
		p.shows("#refresh-status [role=alert]", "failed")
		p.shows("#refresh-status [role=alert]", newestJob(s).Error)
		p.audit()
	})
	t.Run("data but no plan", func(t *testing.T) {
		s := newServer(t, api.Access{}, writeSample(t))
		p := s.open("overview")
		walk(p, "There is no plan yet", "Refresh the plan")
		p.click("#refresh-start")
		p.shows("#refresh-status", "plan 1")
		expectOverview(s, p)
	})
}

func failWith(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body) // The browser may have gone.
	}
}

func TestPagesShowLoadingAndErrorsAndRecover(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("nowhere")
	p.shows("#page", "There is no such page")

	p.expectRefusals(http.StatusInternalServerError, http.StatusBadGateway, noAnswer)
	recovers := func(page, request string, fault http.HandlerFunc, cause, loaded string) {
		t.Helper()
		restore := s.detour(request, fault)
		p.goTo(page)
		p.shows("[role=alert]", cause)
		restore()
		p.click("[role=alert] button")
		p.shows(loaded)
		p.hides("[role=alert]")
	}
	for _, page := range pages {
		recovers(page.name, "GET /titles", failWith(http.StatusInternalServerError, `{"detail": "the disk is full"}`), "The disk is full", page.loaded)
	}
	recovers("viewer", "POST /page", failWith(http.StatusBadGateway, "<h1>A proxy's own page</h1>"), "502", "#picks-aware")
	recovers("overview", "GET /sites", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, "does not answer", "#sites")

	release := s.hold("GET /plans")
	p.click("#nav-cache")
	p.shows(`[aria-busy="true"]`, "Loading")
	release()
	p.shows("#holdings tbody tr")
}

func TestKeysDecideWhatThePagesMayDo(t *testing.T) {
	t.Parallel()
	s := newServer(t, api.Access{ReadKeys: []string{readKey}, AdminKeys: []string{adminKey}}, writeSample(t))
	s.refresh(`{}`)
	s.refresh(`{}`)
	p := newTab(t, s.url+"/")
	p.expectRefusals(http.StatusUnauthorized)
	p.visit("overview")
	p.shows("#key-form")
	p.hides("[role=alert]")

	p.enter("#key", "a-wrong-key")
	p.shows("#key-form [role=alert]", "does not know that key")
	p.audit()

	p.enter("#key", readKey)
	expectOverview(s, p)
	p.expectRefusals(http.StatusForbidden)
	p.click("#refresh-start")
	p.shows("#refresh-status [role=alert]", "not allowed", "admin")
	p.goTo("viewer")
	p.click("#picks-aware-1-rate-5")
	p.shows("#viewer-status [role=alert]", "not allowed", "write")
	p.click("#viewer-status-close")
	p.click("#picks-aware-1-play")
	p.shows("#viewer-status [role=alert]", "not allowed", "write")
	p.goTo("what-if")
	p.click("#sweep-start")
	p.shows("#sweep-status [role=alert]", "not allowed", "admin")
	p.goTo("cache")
	p.click("#rollback-1")
	p.click("#confirm-yes")
	p.shows("#rollback-status [role=alert]", "not allowed", "admin")

	p.expectRefusals()
	p.click("#forget-key")
	p.hides("#holdings")
	p.enter("#key", adminKey)
	p.shows("#holdings")
	p.do(chromedp.Reload()) // The tab keeps its key.
	p.goTo("overview")
	p.click("#refresh-start")
	p.shows("#refresh-status", "plan 3")

	exposed := strings.Join(p.requested(), "\n") + call[string](p, `() => location.href + document.cookie + JSON.stringify(localStorage)`)
	if strings.Contains(exposed, readKey) || strings.Contains(exposed, adminKey) {
		t.Errorf("a key is in an address, or outlasts the tab: %s", exposed)
	}
}
