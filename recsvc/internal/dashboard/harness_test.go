package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// The other tests pass when a tab notices nothing, so this one shows that it would.
func TestTabNoticesEveryKindOfFault(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(other.Close)
	faulty := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Security-Policy", "font-src 'none'; connect-src 'none'")
		fmt.Fprintf(w, `<!doctype html><img src="%s/picture"><input><p style="color: #aaa; width: 5000px">faint and wide</p><h2>The hit rate of ravir is 50%%</h2>
			<script>console.error("a complaint"); fetch("/data").catch(() => {}); alert("a question"); throw new Error("a bug")</script>`, other.URL)
	}))
	t.Cleanup(faulty.Close)

	p := newTab(t, faulty.URL+"/")
	p.do(chromedp.Navigate(p.home))
	for _, rule := range []string{"names", "contrast", "overflow"} {
		if len(call[[]string](p, auditScript, rule)) == 0 {
			t.Errorf("the audit finds no breach of the rule for %s", rule)
		}
	}
	if names, labels := p.unexplainedPolicies(), p.figuresWithoutFollowRate(); len(names) != 1 || len(labels) != 1 {
		t.Errorf("the audit of the wording finds the policies %q and the figures %q", names, labels)
	}
	var faults []string
	kinds := []string{"a complaint", "a question", "a bug", "Content Security Policy", "a request left"}
	await(t, func() string {
		faults = append(faults, p.takeFaults()...)
		return lacking("the list of faults", strings.Join(faults, "\n"), kinds)
	})
	p.do(chromedp.Navigate("data:,"))
	p.takeFaults() // Any that came late.
}
