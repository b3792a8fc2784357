package filltest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/browsertest"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) {
	code := programtest.Main(m)
	browsertest.Stop()
	os.Exit(code)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// title is packaged in both resolutions, and planned in one: the high one is
// either the only one on offer, or too large for any server.
type title struct {
	id, format, resolution string
	server                 *edge // where the plan puts it
}

func (f title) path() string { return "/" + f.id + "/" + entries[f.format] }

// site is a data folder with a plan that holds every title, on one of the servers.
type site struct {
	data   string
	titles []title
}

func (s *site) try(t *testing.T, args ...string) ([]byte, error) {
	return programtest.Output(programtest.Command(t, append(args, "--data", s.data)...))
}

func (s *site) run(t *testing.T, args ...string) []byte {
	t.Helper()
	stdout, err := s.try(t, args...)
	check(t, err)
	return stdout
}

func planSite(t *testing.T, titles []title, servers ...*edge) *site {
	s := &site{data: t.TempDir(), titles: titles}
	s.run(t, "import", writeInput(t, titles, servers))
	out := filepath.Join(t.TempDir(), "plan.json")
	s.run(t, "refresh", "--count", strconv.Itoa(len(titles)), "--include-seen", "--out", out)

	var plan struct{ Sites []struct{ Cached []item } }
	text, err := os.ReadFile(out)
	check(t, err)
	check(t, json.Unmarshal(text, &plan))
	planned := byTitle(plan.Sites[0].Cached)
	for _, f := range titles {
		if planned[f.id].Resolution != f.resolution {
			t.Fatalf("the plan lacks %s at %s: %s", f.id, f.resolution, text)
		}
	}
	for _, server := range servers {
		held := 0
		for i, f := range titles {
			if planned[f.id].Server == server.name {
				titles[i].server = server
				held++
			}
		}
		if held == 0 {
			t.Fatalf("the plan leaves %s empty: %s", server.name, text)
		}
	}
	return s
}

func writeInput(t *testing.T, titles []title, servers []*edge) (folder string) {
	files := map[string]string{
		"movies.csv":     "movieId,title,genres\n",
		"ratings.csv":    "userId,movieId,rating\n",
		"renditions.csv": "movieId,resolution,size_bytes,url\n",
		"sites.yaml":     "sites:\n  - name: town\n    servers:\n",
		"users.csv":      "userId,max_resolution,site\n",
	}
	for _, f := range titles {
		files["movies.csv"] += fmt.Sprintf("%s,Film %[1]s,Drama\n", f.id)
		files["renditions.csv"] += fmt.Sprintf("%s,%s,1000000,%s\n", f.id, f.resolution, f.path())
		if f.resolution == low {
			files["renditions.csv"] += fmt.Sprintf("%s,%s,9000000000,%s\n", f.id, high, f.path())
		}
	}
	// Each user's name is what their device plays.
	for _, user := range []string{low, high} {
		files["users.csv"] += fmt.Sprintf("%s,%[1]s,town\n", user)
		for _, f := range titles {
			files["ratings.csv"] += fmt.Sprintf("%s,%s,5\n", user, f.id)
		}
	}
	for _, s := range servers {
		files["sites.yaml"] += fmt.Sprintf("      - {name: %s, capacity: 1GB, url: %q}\n", s.name, s.url())
	}
	return writeFiles(t, files)
}

func writeFiles(t *testing.T, files map[string]string) (folder string) {
	folder = t.TempDir()
	for name, text := range files {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return folder
}

// item is a rendition in a plan or in a user's list.
type item struct {
	TitleID            string `json:"title_id"`
	Resolution, Server string
	Cached             bool
}

func byTitle(items []item) map[string]item {
	found := map[string]item{}
	for _, i := range items {
		found[i.TitleID] = i
	}
	return found
}

// expectCached checks which titles recommend calls cached.
func (s *site) expectCached(t *testing.T, want func(title) bool) {
	t.Helper()
	for _, user := range []string{low, high} {
		var answer struct{ Items []item }
		check(t, json.Unmarshal(s.run(t, "recommend", "--json", user), &answer))
		listed := byTitle(answer.Items)
		for _, f := range s.titles {
			if got, ok := listed[f.id]; f.resolution == user && (!ok || got.Cached != want(f)) {
				t.Errorf("%s on %s is listed as %+v, want cached: %t", f.id, f.server.name, got, want(f))
			}
		}
	}
}
