package dashboard_test

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/recsvc/internal/browsertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 30 * time.Second

func TestMain(m *testing.M) {
	code := programtest.Main(m)
	browsertest.Stop()
	os.Exit(code)
}

// A tab fails its test on any console error or warning, exception, breach of the
// content security policy, dialog, or request that it was not told to expect.
type tab struct {
	t   *testing.T
	ctx context.Context
	// home begins every address that the tab may ask for.
	home string

	mu       sync.Mutex
	faults   []string
	refusals []int
	requests []string
}

func newTab(t *testing.T, home string) *tab {
	t.Helper()
	p := &tab{t: t, home: home}
	ctx, closeTab := browsertest.NewTab(t, chromedp.WithListener(p.observe))
	p.ctx = ctx
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := try[string](p, `() => document.body.innerText`)
			t.Logf("the page shows:\n%.2500s", text)
		}
		closeTab()
		for _, fault := range p.takeFaults() {
			t.Error(fault)
		}
	})
	return p
}

// expectRefusals allows answers with these statuses, which the browser itself logs as errors.
func (p *tab) expectRefusals(statuses ...int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.refusals = statuses
}

// noAnswer is the status of a request whose connection failed.
const noAnswer = 0

var loggedRefusal = regexp.MustCompile(`^Failed to load resource: (?:.* status of (\d+)|net::)`)

func (p *tab) observe(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	fault := func(format string, args ...any) { p.faults = append(p.faults, fmt.Sprintf(format, args...)) }
	switch e := event.(type) {
	case *runtime.EventConsoleAPICalled:
		for _, arg := range e.Args {
			fault("console.%s: %s%s", e.Type, arg.Value, arg.Description)
		}
	case *runtime.EventExceptionThrown:
		fault("uncaught: %v", &chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails})
	case *log.EventEntryAdded: // Breaches of the content security policy arrive here.
		if (e.Entry.Level == "error" || e.Entry.Level == "warning") && !p.expected(e.Entry.Text) {
			fault("the browser logged: %s (%s)", e.Entry.Text, e.Entry.URL)
		}
	case *page.EventJavascriptDialogOpening:
		fault("a dialog opened: %s(%q)", e.Type, e.Message)
		go func() { _, _ = chromedp.Call(p.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{}) }()
	case *network.EventRequestWillBeSent:
		if address := e.Request.URL; !strings.HasPrefix(address, "data:") {
			p.requests = append(p.requests, address)
			if !strings.HasPrefix(address, p.home) {
				fault("a request left %s: %s", p.home, address)
			}
		}
	}
}

func (p *tab) expected(logged string) bool {
	match := loggedRefusal.FindStringSubmatch(logged)
	if match == nil {
		return false
	}
	status, _ := strconv.Atoi(match[1]) // With none, it is noAnswer.
	return slices.Contains(p.refusals, status)
}

// takeFaults returns those that were noticed since it was last called.
func (p *tab) takeFaults() (faults []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	faults, p.faults = p.faults, nil
	return faults
}

func (p *tab) requested() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.requests)
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	check(p.t, chromedp.Do(ctx, steps...))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
