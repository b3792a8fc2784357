package fill

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A cache is a server that says HIT once it has been asked for a thing minUses times.
type cache struct {
	*httptest.Server
	minUses int

	mu    sync.Mutex
	uses  map[string]int
	asked []string
}

func newCache(t *testing.T, minUses int, origin http.HandlerFunc) *cache {
	c := &cache{minUses: minUses, uses: map[string]int{}}
	c.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Host != siteHost || r.Header.Get("Accept-Encoding") != "" {
			t.Errorf("asked with Host %q and headers %v", r.Host, r.Header)
		}
		w.Header().Set("X-Cache-Status", c.use(strings.TrimSpace(r.RequestURI+" "+r.Header.Get("Range"))))
		origin(w, r)
	}))
	t.Cleanup(c.Close)
	return c
}

func (c *cache) use(key string) (status string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.asked = append(c.asked, key)
	if c.uses[key]++; c.uses[key] > c.minUses {
		return "HIT"
	}
	return "MISS"
}

// requests returns those since the last call.
func (c *cache) requests() (asked []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	asked, c.asked = c.asked, nil
	return asked
}

func plainFile(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "video") }

func playlist(w http.ResponseWriter, lines ...string) {
	_, _ = io.WriteString(w, "#EXTM3U\n"+strings.Join(lines, "\n")+"\n#EXT-X-ENDLIST\n")
}

const siteHost = "video.test"

// A fixture is one site that replicates a title for each path, the last being the most valuable.
type fixture struct {
	*testing.T
	Job
	store   *store.Store
	titles  []catalog.Title
	site    catalog.Site
	planned plans.SitePlan
}

func newFixture(t *testing.T, paths []string, caches ...*cache) *fixture {
	st, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	f := &fixture{T: t, Job: Job{Options: Defaults(), Apply: st.Apply}, store: st}
	f.Options.Parallel, f.Retries = 1, 0
	f.site, f.planned = catalog.Site{Name: "north", Host: siteHost}, plans.SitePlan{Site: "north"}
	for i, c := range caches {
		f.site.Servers = append(f.site.Servers, catalog.Server{Name: strconv.Itoa(i), URL: c.URL, Capacity: 1e9})
	}
	for i, path := range paths {
		id := strconv.Itoa(i)
		f.titles = append(f.titles, catalog.Title{ID: id, Renditions: []catalog.Rendition{{Resolution: 720, Size: 10, URLs: strings.Fields(path)}}})
		for _, server := range f.site.Servers {
			f.planned.Cached = append(f.planned.Cached, plans.Cached{TitleID: id, Resolution: 720, Size: 10, Server: server.Name, Share: float64(i)})
		}
	}
	return f
}

func (f *fixture) state() *State {
	c, err := catalog.New(f.titles)
	check(f.T, err)
	reader := f.store.NewReader()
	defer reader.Close()
	records, err := reader.Fills(context.Background())
	check(f.T, err)
	return newState(plans.Plan{Sites: []plans.SitePlan{f.planned}}, c, catalog.Network{Sites: []catalog.Site{f.site}}, records)
}

func (f *fixture) fill() Report {
	f.Helper()
	check(f.T, f.Job.Run(f.Context(), f.state()))
	return f.state().Report()
}

func (f *fixture) wantHeld(titles ...uint32) {
	f.Helper()
	state := f.state()
	if got := state.Held("north").ToArray(); !slices.Equal(got, titles) {
		f.Errorf("held %v, want %v: %+v", got, titles, state.Report())
	}
}

func wantRequests(t *testing.T, c *cache, want ...string) {
	t.Helper()
	if got := c.requests(); !slices.Equal(got, want) {
		t.Errorf("asked for %q, want %q", got, want)
	}
}

func wantCause(t *testing.T, r ServerReport, cause string) {
	t.Helper()
	if len(r.Failures) == 0 || !strings.Contains(r.Failures[0].Cause, cause) {
		t.Errorf("failures are %+v, want one with %q", r.Failures, cause)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
