// Package browsertest runs Chromium for tests. The browser can reach nothing but 127.0.0.1.
package browsertest

import (
	"context"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// patience bounds the opening of the browser or of a tab. Only a failing test uses it up.
const patience = 90 * time.Second

// browser is started by the first test that needs it, and shared by all.
var browser struct {
	start sync.Once
	ctx   context.Context
	err   error
	stop  func()
}

// NewTab opens a tab in the [Shared] browser, and returns it with the function that closes it.
func NewTab(t testing.TB, options ...chromedp.ContextOption) (tab context.Context, closeTab func()) {
	t.Helper()
	tab, closeTab, err := open(Shared(t), options...)
	if err != nil {
		closeTab()
		t.Fatalf("opening a tab: %v", err)
	}
	return tab, closeTab
}

// open makes the first run in a new context. That run ties the browser or the tab
// to its context, so a timer stands in for a deadline.
func open(parent context.Context, options ...chromedp.ContextOption) (ctx context.Context, closeIt func(), err error) {
	parent, giveUp := context.WithCancel(parent)
	defer time.AfterFunc(patience, giveUp).Stop()
	ctx, cancel := chromedp.NewContext(parent, options...)
	return ctx, func() { cancel(); giveUp() }, chromedp.Do(ctx)
}

// Shared returns the context of the browser that all tests share, and starts it if need be.
// A package that uses it must call [Stop] from TestMain.
func Shared(t testing.TB) context.Context {
	t.Helper()
	path := catalogtest.Program(t, "chromium", "chromium")
	browser.start.Do(func() {
		allocator, release := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
			chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1280, 900),
			chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
			chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
			// The address bar's own pages would take a process for each window.
			chromedp.Flag("disable-features", "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"),
			chromedp.Flag("lang", "en-US"),
			chromedp.Flag("no-sandbox", os.Geteuid() == 0), // It will not start as root otherwise.
		)...)
		ctx, closeBrowser, err := open(allocator)
		browser.ctx, browser.stop, browser.err = ctx, func() { closeBrowser(); release() }, err
	})
	if browser.err != nil {
		t.Fatal(browser.err)
	}
	return browser.ctx
}

// Stop ends the browser, if a test has started it.
func Stop() {
	if browser.stop != nil {
		browser.stop()
	}
}
