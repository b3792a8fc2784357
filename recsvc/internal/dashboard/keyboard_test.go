package dashboard_test

import (
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func TestEveryPageWorksByKeyboardAlone(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("overview")
	use := func(selector, keys string) {
		t.Helper()
		p.tabTo(selector)
		p.press(keys)
	}
	keepsFocus := func(selector string) {
		t.Helper()
		if !p.focused(selector) {
			t.Errorf("the focus has left %s", selector)
		}
	}

	use("#refresh-start", kb.Enter)
	p.shows("#refresh-status", "plan 2")
	keepsFocus("#refresh-start")

	use("#nav-viewer", kb.Enter)
	use("#user-search", "12"+kb.Enter)
	expectHome(s, p, "user=12")
	use("#device", kb.End+kb.ArrowUp)
	use("#tolerance", kb.Home+kb.ArrowRight+kb.ArrowRight)
	const query = "user=12&max_resolution=1440p&tolerance=0.02"
	best := expectHome(s, p, query)["picks"].Items[0]
	keepsFocus("#tolerance")
	use("#picks-aware-1-rate-1", kb.ArrowRight+kb.ArrowRight+kb.Enter)
	p.shows("#viewer-status", "3 of 5", best.Title)
	expectHome(s, p, query)
	keepsFocus("#picks-aware *")

	use("#nav-cache", kb.Enter)
	use("#holdings-next", kb.Enter)
	p.shows("#holdings", "Page 2")
	keepsFocus("#holdings *")
	use("#rollback-1", kb.Enter)
	p.shows("#confirm")
	p.press(kb.Escape)
	p.hides("#confirm")
	keepsFocus("#rollback-1")
	p.press(kb.Enter)
	use("#confirm-yes", kb.Enter)
	p.shows("#rollback-status", "Plan 1 is now in service")
	keepsFocus("#page *")

	use("#nav-what-if", kb.Enter)
	use("#capacities", "30GB")
	use("#tolerances", "10")
	use("#policy-ravir", " ")
	use("#sweep-start", kb.Enter)
	p.showsRows("#sweep-rows tbody tr", [][]string{{"ordered", "10%", size(30e9)}, {"blind"}, {"popular"}, {"two-step"}})
}
