package dashboard_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

func newestJob(s *server) job {
	s.t.Helper()
	return get[struct{ Jobs []job }](s, "/jobs").Jobs[0]
}

// expectPoints waits until a chart has just these points, which their tooltips name.
func expectPoints(p *tab, chart string, want []string) {
	p.t.Helper()
	slices.Sort(want)
	await(p.t, func() string {
		got := call[[]string](p, `chart => [...document.querySelectorAll(chart + " path title")].map(e => e.textContent.replace(/\s/g, " "))`, chart)
		if slices.Sort(got); !slices.Equal(got, want) {
			return fmt.Sprintf("%s has the points %q, want %q", chart, got, want)
		}
		return ""
	})
}

func TestWhatIfChartsASweepAndSizesTheDisk(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("what-if")
	p.shows("#sweep-result", "No sweep has finished yet")

	p.fill("#tolerances", "much")
	p.click("#sweep-start")
	p.shows("#sweep-status [role=alert]", "much")
	p.expectRefusals(http.StatusBadRequest)
	p.fill("#tolerances", "5, 20%")
	p.fill("#capacities", "plenty")
	p.click("#sweep-start")
	p.shows("#sweep-status [role=alert]", "plenty")
	p.expectRefusals()

	p.fill("#capacities", "20GB, 80GB")
	p.fill("#target", "30")
	p.choose("#site", secondSite)
	p.click("#policy-two-step")
	p.click("#policy-ravir")
	p.click("#sweep-start")
	p.shows("#sweep-rows")
	want := get[struct{ Result sweep }](s, "/sweeps/"+newestJob(s).ID).Result
	if len(want.Rows) != 12 || len(want.Sizing) != 6 {
		t.Fatalf("ordered, blind and popular at two tolerances and capacities gave %+v", want)
	}
	p.shows("#sweep-result", counted(want.Users, "user")+" at "+secondSite)
	p.shows("#sweep-result", want.Method...)
	// The sweep is for the users of one site, and so has the follow rate of that site's plan.
	sites := get[siteList](s, "/sites").Sites
	planned := sites[slices.IndexFunc(sites, func(s site) bool { return s.Site == secondSite })]
	p.shows(".card:has(#sweep-rows)", percent(planned.FollowRate, 0)+" of plays follow")
	const rowsInPage = 10
	p.showsRows("#sweep-rows tbody tr", rowsOf(want.Rows[:rowsInPage], func(r sweepRow) []string {
		return []string{strings.Join([]string{r.Policy, percent(r.Tolerance, 0), size(r.Capacity),
			saved(r.Plays), saved(r.Bytes), percent(r.QualityKept, 1), percent(r.HitRate, 1), percent(r.Satisfaction, 1)}, " ")}
	}))

	for tolerance, capacity := range map[float64]int64{0.05: 20e9, 0.2: 80e9} {
		p.choose("#at-tolerance", fmt.Sprint(tolerance))
		p.choose("#at-capacity", fmt.Sprint(capacity))
		var savings, byCapacity, byTolerance []string
		for _, r := range want.Rows {
			if r.Tolerance == tolerance {
				byCapacity = append(byCapacity, fmt.Sprintf("%s at %s: %s", r.Policy, size(r.Capacity), percent(r.HitRate, 1)))
			}
			if r.Tolerance == tolerance && r.Policy != "popular" {
				savings = append(savings, fmt.Sprintf("%s at %s: %s", r.Policy, size(r.Capacity), percent(r.Plays, 1)))
			}
			if r.Capacity == capacity {
				byTolerance = append(byTolerance, fmt.Sprintf("%s at %s: %s", r.Policy, percent(r.Tolerance, 0), percent(r.HitRate, 1)))
			}
		}
		expectPoints(p, "#saving-chart", savings)
		expectPoints(p, "#capacity-chart", byCapacity)
		expectPoints(p, "#tolerance-chart", byTolerance)

		needs := slices.DeleteFunc(slices.Clone(want.Sizing), func(r sweepRow) bool { return r.Tolerance != tolerance })
		p.shows("#sizing h2", "30%")
		p.showsRows("#sizing li", rowsOf(needs, func(r sweepRow) []string {
			if !r.Reachable {
				return []string{r.Policy, "Out of reach", percent(r.HitRate, 1)}
			}
			return []string{r.Policy, size(r.Capacity)}
		}))
	}
	if plan := get[siteList](s, "/sites").Plan; plan != "1" {
		t.Errorf("the sweep put plan %s in service", plan)
	}
}

// This test is not parallel, since its sweep keeps every core busy.
func TestWhatIfRejoinsASweepAndCancelsIt(t *testing.T) {
	// Popularity caching ignores these settings, but with them the sweep's solver outlasts the test by far.
	s := newServer(t, api.Access{}, writeSample(t))
	ask[struct{}](s, http.MethodPut, "/network", oneServer)
	s.refresh(`{"policy": "popular", "gap": 0, "effort": 1000}`)
	p := s.open("what-if?policies=popular,ravir&tolerances=10,20,30,40,50&capacities=37GB,75GB,150GB,300GB,600GB")
	p.click("#sweep-start")
	p.shows("#sweep-progress")
	p.do(chromedp.Reload())
	p.shows("#sweep-so-far", "Plans so far")
	p.click("#sweep-cancel")
	p.shows("#sweep-status", "cancelled")
	if got := newestJob(s); got.Kind != "sweep" || got.State != "cancelled" {
		t.Errorf("the job is %+v", got)
	}
	p.shows("#sweep-result", "No sweep has finished yet")
	p.shows(`#sweep-start:not([aria-disabled="true"])`)
}
