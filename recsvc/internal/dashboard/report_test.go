package dashboard_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/recsvc/internal/browsertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestReportStandsAlone(t *testing.T) {
	t.Parallel()
	browsertest.Shared(t)
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "report.html")
	programtest.Run(t, "import", "--data", data, writeMarkupSample(t))
	var want sweep
	check(t, json.Unmarshal(programtest.Run(t, "evaluate", "sweep", "--data", data, "--json", "--report", file, "--site", markup,
		"--policies", "ravir,popular", "--tolerances", "0.05,0.2", "--capacities", "20GB,80GB", "--hit-rate", "0.3"), &want))
	if len(want.Rows) != 8 {
		t.Fatalf("two policies, tolerances and capacities gave %+v", want)
	}

	address := (&url.URL{Scheme: "file", Path: file}).String()
	p := newTab(t, address)
	p.do(chromedp.Navigate(address))
	p.shows("header", "Modelled")
	p.shows("#charts svg")
	p.shows("#charts li", "ravir", "popular")
	p.showsRows(`#tables [aria-label^="Plans"] tbody tr`, rowsOf(want.Rows, func(r sweepRow) []string {
		return []string{fmt.Sprintf("%g %d %s %.6f", r.Tolerance, r.Capacity/1e9, r.Policy, r.HitRate)}
	}))
	p.shows("#method", want.Method...)
	p.shows("#settings", "ravir", "0.05")
	p.showsAsText("#settings")
	p.audit()
	if got := p.requested(); !slices.Equal(got, []string{address}) {
		t.Errorf("the report asked for %q", got)
	}

	// These are the other reports that name policies and assume a follow rate.
	for _, experiment := range [][]string{
		{"holdout", "--policies", "ravir,popular", "--tolerances", "0.05", "--capacities", "20GB", "--models", "genre"},
		{"days", "--days", "2", "--capacity", "20GB", "--model", "genre"},
	} {
		programtest.Run(t, slices.Concat([]string{"evaluate"}, experiment, []string{"--data", data, "--effort", "0.01", "--report", file})...)
		p.do(chromedp.Reload())
		p.shows("header", "Replayed")
		p.auditWording()
	}
}
