package filltest

import (
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

// withCookie is the title whose audio segments the origin sends with Set-Cookie.
const withCookie = "cookie"

// origin serves the same media under /TITLE/ for any title, and logs the requests.
type origin struct {
	*httptest.Server
	mu    sync.Mutex
	paths []string
}

func startOrigin(t *testing.T, m media) *origin {
	o := &origin{}
	o.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		o.mu.Lock()
		o.paths = append(o.paths, r.URL.Path)
		o.mu.Unlock()
		id, name, _ := strings.Cut(r.URL.Path[1:], "/")
		if id == withCookie && strings.HasPrefix(name, "hls/audio-") {
			w.Header().Set("Set-Cookie", "visitor=1")
		}
		w.Header().Set("Access-Control-Allow-Origin", "*")
		http.ServeFileFS(w, r, os.DirFS(string(m)), name)
	}))
	t.Cleanup(o.Close)
	return o
}

// takeLog returns the distinct paths requested since the last call, sorted.
func (o *origin) takeLog() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	paths := o.paths
	o.paths = nil
	slices.Sort(paths)
	return slices.Compact(paths)
}
