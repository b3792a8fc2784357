package filltest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const (
	townTitles, townViewers = 30, 100
	// viewerHeader marks the requests whose answers nginx must not store.
	viewerHeader = "X-Viewer"
	firstSegment = "1.ts"
)

// startShortFilms starts an origin that has an HLS film of two segments in every folder.
func startShortFilms(t *testing.T) *origin {
	files := map[string]string{
		"master.m3u8": "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1000000,RESOLUTION=1280x720\nvideo.m3u8\n",
		"video.m3u8":  "#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n1.ts\n#EXTINF:4,\n2.ts\n#EXT-X-ENDLIST\n",
		firstSegment:  strings.Repeat("a", 3000),
		"2.ts":        strings.Repeat("b", 1000),
	}
	o := &origin{Server: httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, r.URL.Path, time.Time{}, strings.NewReader(files[path.Base(r.URL.Path)]))
	}))}
	t.Cleanup(o.Close)
	return o
}

// planTown makes a plan for a server that has room for a quarter of the titles.
func planTown(t *testing.T, e *edge) *site {
	files := map[string]string{
		"movies.csv":     "movieId,title,genres\n",
		"renditions.csv": "movieId,resolution,size_bytes,url\n",
		"ratings.csv":    "userId,movieId,rating\n",
		"sites.yaml":     fmt.Sprintf("sites: [{name: town, servers: [{name: only, capacity: %dMB, url: %q}]}]\n", townTitles/4, e.url()),
	}
	for id := range townTitles {
		files["movies.csv"] += fmt.Sprintf("%d,Film %[1]d,%s\n", id, []string{"Drama", "War", "Comedy"}[id%3])
		files["renditions.csv"] += fmt.Sprintf("%d,720p,1MB,/%[1]d/master.m3u8\n", id)
	}
	random := rand.New(rand.NewPCG(1, 0))
	for user := range townViewers {
		for _, id := range random.Perm(townTitles)[:4] {
			files["ratings.csv"] += fmt.Sprintf("%d,%d,%d\n", user, id, 3+random.IntN(3))
		}
	}
	s := &site{data: t.TempDir()}
	s.run(t, "import", writeFiles(t, files))
	s.run(t, "refresh", "--model", "genre")
	return s
}

// watch fetches a playlist and all that it names, as a viewer's player.
func watch(t *testing.T, user int, address string) {
	_, body := get(t, address, http.Header{"User-Agent": {"Player of " + strconv.Itoa(user)}, viewerHeader: {"1"}})
	if !strings.HasSuffix(address, ".m3u8") {
		return
	}
	if !bytes.HasPrefix(body, []byte("#EXTM3U")) {
		t.Fatalf("%s is no playlist: %s", address, body)
	}
	base, err := url.Parse(address)
	check(t, err)
	for line := range strings.Lines(string(body)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			next, err := base.Parse(line)
			check(t, err)
			watch(t, user, next.String())
		}
	}
}

type postedPlay struct {
	UserID    string `json:"user_id"`
	TitleID   string `json:"title_id"`
	Timestamp int64  `json:"timestamp"`
	ListID    string `json:"list_id,omitempty"`
	Position  int    `json:"position,omitempty"`
}

// spendEvening has a viewer watch up to four different titles, each from their list or of their own accord.
func spendEvening(t *testing.T, random *rand.Rand, service string, e *edge, user int) (plays []postedPlay) {
	watched := map[string]bool{}
	for range 4 {
		var list struct {
			ListID string `json:"list_id"`
			Items  []struct {
				item
				URL string
			}
		}
		_, body := get(t, service+"/recommend?user="+strconv.Itoa(user), http.Header{})
		check(t, json.Unmarshal(body, &list))

		play := postedPlay{UserID: strconv.Itoa(user), TitleID: strconv.Itoa(random.IntN(townTitles)), Timestamp: time.Now().Unix()}
		address := e.url() + "/" + play.TitleID + "/master.m3u8"
		if random.IntN(2) == 0 {
			slot := random.IntN(len(list.Items))
			play.TitleID, play.ListID, play.Position = list.Items[slot].TitleID, list.ListID, slot+1
			address = list.Items[slot].URL
		}
		if !watched[play.TitleID] {
			watched[play.TitleID] = true
			watch(t, user, address)
			plays = append(plays, play)
		}
	}
	return plays
}

func postPlays(t *testing.T, service string, plays []postedPlay) {
	body, err := json.Marshal(plays)
	check(t, err)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, service+"/plays", bytes.NewReader(body))
	check(t, err)
	request.Header.Set("Content-Type", "application/json")
	response, err := programtest.Client.Do(request)
	check(t, err)
	check(t, response.Body.Close())
	if response.StatusCode != http.StatusOK {
		t.Fatalf("posting plays: %s", response.Status)
	}
}

// A share counts hits among all.
type share struct{ hits, all float64 }

func (s *share) add(weight float64, hit bool) {
	if s.all += weight; hit {
		s.hits += weight
	}
}

func (s share) expect(t *testing.T, what string, got float64) {
	t.Helper()
	const tolerance = 0.01
	want := s.hits / s.all
	t.Logf("%s: %.4f, and %.4f of %.0f in the server's log", what, got, want, s.all)
	if !(math.Abs(got-want) <= tolerance) || s.hits == 0 || s.hits == s.all {
		t.Errorf("%s is %.4f, and the server's log has %.0f hits in %.0f", what, got, s.hits, s.all)
	}
}

// countDirectly counts the viewers' lines of a combined log that ends in the cache's status. A play is a first segment.
func countDirectly(t *testing.T, log []byte) (plays, requests, sent share) {
	const target, size = 6, 9
	for line := range strings.Lines(string(log)) {
		if !strings.Contains(line, `"Player of `) {
			continue
		}
		fields := strings.Fields(line)
		hit := strings.EqualFold(fields[len(fields)-1], "hit")
		bytes, err := strconv.ParseFloat(fields[size], 64)
		check(t, err)
		requests.add(1, hit)
		sent.add(bytes, hit)
		if path.Base(fields[target]) == firstSegment {
			plays.add(1, hit)
		}
	}
	return plays, requests, sent
}

// expectImported holds the report of an import to a direct count of the log, which may span midnight.
func expectImported(t *testing.T, output, log []byte) accesslog.Report {
	t.Helper()
	var report accesslog.Report
	check(t, json.Unmarshal(output, &report))
	plays, requests, sent := countDirectly(t, log)
	if report.Viewings != int64(plays.all) || report.Matched != int64(requests.all) || report.Own == 0 || report.Unreadable > 0 {
		t.Errorf("got %+v, want %.0f viewings in %.0f requests", report, plays.all, requests.all)
	}
	var hits float64
	for _, day := range report.Caches {
		hits += day.HitRate * float64(day.Requests)
	}
	requests.expect(t, "the imported hit rate", hits/float64(report.Matched))
	if len(report.Caches) == 1 {
		sent.expect(t, "the imported byte hit rate", report.Caches[0].ByteHitRate)
	}
	return report
}

func TestMeasuredHitRatesAgreeWithNginx(t *testing.T) {
	t.Parallel()
	e := startEdgeWith(t, "only", startShortFilms(t), "proxy_no_cache $http_x_viewer; access_log access.log answers; access_log combined.log cached;")
	s := planTown(t, e)
	s.run(t, "fill", "--header", "User-Agent: Mozilla/5.0")
	server := programtest.Serve(t, "--data", s.data, "--fill-header", "User-Agent: Mozilla/5.0")

	random := rand.New(rand.NewPCG(2, 0))
	for user := range townViewers {
		postPlays(t, server.URL, spendEvening(t, random, server.URL, e, user))
	}
	e.takeLog(t) // It waits for the last line.
	logPath := filepath.Join(e.folder, "combined.log")
	log, err := os.ReadFile(logPath)
	check(t, err)
	imported := expectImported(t, programtest.Run(t, "import", "--server", server.URL, "--site", "town", "--access-log", logPath, "--json"), log)

	var report impact.Report
	_, body := get(t, server.URL+"/impact", http.Header{})
	check(t, json.Unmarshal(body, &report))
	if len(report.OverTime) != 1 || report.OverTime[0].HitRate == nil || len(report.Caches) == 0 || report.Caches[0] != imported.Caches[0] {
		t.Fatalf("got %s, want one plan's hit rate and the caches %+v", body, imported.Caches)
	}
	plays, _, _ := countDirectly(t, log)
	plays.expect(t, "the hit rate of GET /impact", *report.OverTime[0].HitRate)
}

func TestVarnishsLogIsRead(t *testing.T) {
	t.Parallel()
	e := startVarnish(t, "only", startShortFilms(t))
	s := planTown(t, e)
	s.run(t, "fill", "--cache-status-header", e.statusHeader)
	for id := range townTitles {
		watch(t, id%7, fmt.Sprintf("%s/%d/master.m3u8", e.url(), id))
	}
	e.takeLog(t)

	const format = `%h %l %u %t "%r" %s %b "%{Referer}i" "%{User-agent}i" %{Varnish:handling}x`
	log, err := programtest.Output(exec.CommandContext(t.Context(), catalogtest.Program(t, "varnishncsa", "varnish"), "-d", "-n", e.folder, "-F", format))
	check(t, err)
	folder := writeFiles(t, map[string]string{"varnishncsa.log": string(log)})
	expectImported(t, s.run(t, "import", "--access-log", folder, "--json"), log)
}
