package filltest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const (
	viewer       = "ann"
	recommendKey = "key-of-the-viewers-app"
)

// service is a site whose one viewer has a 720p device. Every title is the ladder, in one format.
type service struct {
	site
	ladder  ladder
	origin  *origin
	servers []*edge
	// capacity is that of each server.
	capacity int64
	// counted has the bytes that the plan gives each title.
	counted map[string]int64
}

type plannedRendition struct {
	item
	Size int64 `json:"size_bytes"`
}

// probe imports a catalog that has no renditions, and reads them from the manifests.
func (s *service) probe(t *testing.T) {
	files := map[string]string{
		"movies.csv":  "movieId,title,genres\n",
		"ratings.csv": "userId,movieId,rating\n",
		"sites.yaml":  "sites:\n  - name: town\n    servers:\n",
		"users.csv":   "userId,max_resolution,site\n" + viewer + ",720p,town\n",
	}
	for _, f := range s.titles {
		files["movies.csv"] += fmt.Sprintf("%s,Film %[1]s,Drama\n", f.id)
		files["ratings.csv"] += fmt.Sprintf("%s,%s,5\n", viewer, f.id)
	}
	for _, e := range s.servers {
		files["sites.yaml"] += fmt.Sprintf("      - {name: %s, capacity: %dB, url: %q}\n", e.name, s.capacity, e.url())
	}
	s.data = t.TempDir()
	s.run(t, "import", writeFiles(t, files))
	for _, f := range s.titles {
		s.run(t, "probe", "--url", "/{id}/"+entries[f.format], f.id)
	}

	// A cache keeps the files that a probe has measured, and then no rung would miss.
	for _, e := range s.servers {
		e.empty(t)
	}
	s.origin.takeLog()
}

// refresh makes a plan, which must hold every title at 720p.
func (s *service) refresh(t *testing.T, flags ...string) {
	out := filepath.Join(t.TempDir(), "plan.json")
	s.run(t, append([]string{"refresh", "--count", strconv.Itoa(len(s.titles)), "--include-seen", "--out", out}, flags...)...)
	text, err := os.ReadFile(out)
	check(t, err)
	var plan struct {
		Sites []struct{ Cached []plannedRendition }
	}
	check(t, json.Unmarshal(text, &plan))

	s.counted = map[string]int64{}
	serverOf := map[string]string{}
	for _, r := range plan.Sites[0].Cached {
		s.counted[r.TitleID] += r.Size
		if r.Resolution == "720p" {
			serverOf[r.TitleID] = r.Server
		}
	}
	for i, f := range s.titles {
		server := slices.IndexFunc(s.servers, func(e *edge) bool { return e.name == serverOf[f.id] })
		if server < 0 {
			t.Fatalf("the plan does not hold %s at 720p: %+v", f.id, plan.Sites[0].Cached)
		}
		s.titles[i].server = s.servers[server]
	}
}

// fill fills the servers, and then stops the origin. By the origin's log, each server
// must have got just these rungs of its titles, within its capacity and as the plan counts them.
func (s *service) fill(t *testing.T, rungs ...track) {
	s.run(t, "fill", "--cache-status-header", s.servers[0].statusHeader)
	s.origin.Close()
	fetched := s.origin.takeLog()
	stored := map[*edge]int64{}
	for _, f := range s.titles {
		got, want := pathsOf(f, fetched), s.ladder.held(t, f, rungs...)
		if missing, extra := without(want, got), without(got, want); len(missing)+len(extra) > 0 {
			t.Errorf("the origin was not asked for %q, and needlessly for %q", missing, extra)
		}
		size := s.ladder.size(t, got)
		if counted := s.counted[f.id]; counted != size {
			t.Errorf("the plan counts %d bytes for %s, and the fill stored %d", counted, f.id, size)
		}
		stored[f.server] += size
	}
	for e, size := range stored {
		if size > s.capacity {
			t.Errorf("%s holds %d bytes, and has room for %d", e.name, size, s.capacity)
		}
	}
}

// recommend starts a server that has keys, and returns the url of each title in the viewer's list.
func (s *service) recommend(t *testing.T) map[string]string {
	server := programtest.Serve(t, "--data", s.data, "--admin-key", "key-of-the-operator", "--recommend-key", recommendKey,
		"--fill-cache-status-header", s.servers[0].statusHeader)
	if _, body := get(t, server.URL+"/recommend?user="+viewer, http.Header{}); strings.Contains(string(body), `"items"`) {
		t.Fatalf("the server asks for no key: %s", body)
	}
	_, body := get(t, server.URL+"/recommend?user="+viewer, http.Header{"Authorization": {"Bearer " + recommendKey}})
	var answer struct {
		Items []struct {
			item
			URL string
		}
	}
	check(t, json.Unmarshal(body, &answer))
	urls := map[string]string{}
	for _, i := range answer.Items {
		if i.Cached && i.Resolution == "720p" {
			urls[i.TitleID] = i.URL
		}
	}
	for _, f := range s.titles {
		if urls[f.id] == "" {
			t.Fatalf("%s is not listed as cached at 720p, with a url: %s", f.id, body)
		}
	}
	return urls
}
