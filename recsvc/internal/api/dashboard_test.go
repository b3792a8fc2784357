package api

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestDashboardFilesNeedNoKeyAndNoAllowance(t *testing.T) {
	access := threeKeys
	access.RateLimit = 1
	f := tinyFixture(t).withAccess(t, access)
	for path, mediaType := range map[string]string{
		"/": "text/html", "/assets/main.js": "text/javascript", "/assets/layout.css": "text/css", "/assets/icon.svg": "image/svg+xml",
	} {
		got := f.do(http.MethodGet, path)
		if got.Code != http.StatusOK || got.Body.Len() == 0 || !strings.HasPrefix(got.Header().Get("Content-Type"), mediaType) {
			t.Errorf("%s: got %d %v, want %s", path, got.Code, got.Header(), mediaType)
		}
		if policy := got.Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'self';") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", path, policy)
		}
		again := f.serve(withHeaders(httptest.NewRequest(http.MethodGet, path, nil), "If-None-Match", got.Header().Get("ETag")))
		if again.Code != http.StatusNotModified {
			t.Errorf("%s with its ETag: got %d", path, again.Code)
		}
	}
}

func TestDashboardHasOnlyItsOwnFiles(t *testing.T) {
	f := tinyFixture(t)
	for _, path := range []string{"/assets/none.js", "/assets/..", "/assets/..%2Fdashboard.go"} {
		if got := f.do(http.MethodGet, path); got.Code != http.StatusNotFound {
			t.Errorf("%s: got %d", path, got.Code)
		}
	}
}
