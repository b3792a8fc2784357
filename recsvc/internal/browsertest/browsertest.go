// Package browsertest runs Chromium for tests. The browser can reach nothing but 127.0.0.1.
package browsertest

import (
	"context"
	"os"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/recsvc/recsvc/catalog/catalogtest"
)

// browser is started by the first test that needs it, and shared by all.
var browser struct {
	start sync.Once
	ctx   context.Context
	err   error
	stop  func()
}

// Shared returns the browser's context, in which a test opens tabs of its own.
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
		ctx, cancel := chromedp.NewContext(allocator)
		browser.ctx, browser.stop = ctx, func() { cancel(); release() }
		browser.err = chromedp.Do(ctx)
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
