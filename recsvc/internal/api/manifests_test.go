package api

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

const ladderMaster = `#EXTM3U
#EXT-X-STREAM-INF:BANDWIDTH=400000,RESOLUTION=640x360,CODECS="avc1.42c01e"
360.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100000,RESOLUTION=1280x720,CODECS="avc1.64001f"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3100000,RESOLUTION=1280x720,CODECS="avc1.64001f"
high.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=6000000,RESOLUTION=1920x1080,CODECS="avc1.640028"
1080.m3u8
`

// oddID would be taken apart by a path, a playlist or XML.
const oddID = `../a/%2e "<b>#EXT-X-ENDLIST é`

// A ladderFixture has one server, with room for the title oddID and none for the title "big".
type ladderFixture struct {
	fixture
	network catalog.Network
	edge    string
	// masters counts the requests for a master playlist, and broken fails all requests.
	masters atomic.Int32
	broken  atomic.Bool
}

func newLadderFixture(t *testing.T) *ladderFixture {
	f := new(ladderFixture)
	edge := httptest.NewServer(http.HandlerFunc(f.serveEdge))
	t.Cleanup(edge.Close)
	f.edge = edge.URL
	id := `"` + strings.ReplaceAll(oddID, `"`, `""`) + `"`
	settings := plans.Defaults()
	settings.Model, settings.LowerRung = "genre", 360
	f.fixture = newFixture(t, settings, writeFiles(t, map[string]string{
		"movies.csv":  "movieId,title,genres\nseen,Seen,Drama\nbig,Big,Drama\n" + id + ",Odd,Drama\n",
		"users.csv":   "userId,max_resolution\nana,720p\n",
		"ratings.csv": "userId,movieId,rating\nana,seen,5\n",
		"renditions.csv": "movieId,resolution,size_bytes,url,bitrate,codec\nseen,720p,2GB,,,\nbig,720p,2GB,/big (1)/master.m3u8,,\n" +
			fmt.Sprintf("%[1]s,360p,1000,%[2]s,400k,h264\n%[1]s,720p,2000,%[2]s,1M,h264\n%[1]s,720p,3000,%[2]s,3M,h264\n", id, "/odd/master.m3u8"),
		"sites.yaml": fmt.Sprintf("sites:\n- name: north\n  servers:\n  - {name: n1, capacity: 1MB, url: %q}\n", edge.URL),
	}))
	f.network = decode[catalog.Network](t, f.do(http.MethodGet, "/network"), http.StatusOK)
	decode[jobs.Job](t, f.postFill("{}"), http.StatusAccepted)
	f.awaitFills(t, jobs.Succeeded)
	return f
}

func (f *ladderFixture) serveEdge(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Cache-Status", "HIT")
	isMaster := strings.HasSuffix(r.URL.Path, "master.m3u8")
	if isMaster {
		f.masters.Add(1)
	}
	switch {
	case f.broken.Load():
		w.WriteHeader(http.StatusBadGateway)
	case isMaster:
		_, _ = io.WriteString(w, ladderMaster)
	case strings.HasSuffix(r.URL.Path, ".m3u8"):
		fmt.Fprintf(w, "#EXTM3U\n#EXTINF:1,\n%s.ts\n#EXT-X-ENDLIST\n", r.URL.Path)
	}
}

func (f *ladderFixture) urlOf(t *testing.T, titleID, query string) string {
	t.Helper()
	items := f.recommend(t, "user=ana"+query).Items
	for _, item := range items {
		if item.TitleID == titleID {
			return item.URL
		}
	}
	t.Fatalf("%q is not among %+v", titleID, items)
	return ""
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestItemsURLOffersJustWhatIsHeldToAnyPlayer(t *testing.T) {
	f := newLadderFixture(t)
	whole, slow := f.urlOf(t, oddID, ""), f.urlOf(t, oddID, "&max_bitrate=987654")
	wantText(t, f.urlOf(t, oddID, "&max_bitrate=5000000&codec=h264,av1"), whole)
	wantText(t, f.urlOf(t, "big", ""), f.edge+"/big%20(1)/master.m3u8")
	related := decode[lists.Related](t, f.do(http.MethodGet, "/related?title=seen&max_resolution=720p&exclude=big"), http.StatusOK)
	wantText(t, related.Items[0].URL, whole)

	lines := strings.SplitAfter(ladderMaster, "\n")
	lowest := lines[0] + lines[1] + f.edge + "/odd/360.m3u8\n"
	keyed := f.withAccess(t, everyKey)
	for address, want := range map[string]string{slow: lowest, whole: lowest + lines[3] + f.edge + "/odd/low.m3u8\n"} {
		got := keyed.serve(withHeaders(httptest.NewRequest(http.MethodGet, address, nil), "Origin", "https://player.test"))
		wantText(t, got.Body.String(), want)
		wantText(t, got.Header().Get("Access-Control-Allow-Origin"), "*")
		if !strings.HasPrefix(address, "http://example.com/manifests/north/") || !strings.HasSuffix(address, ".m3u8") {
			t.Errorf("the url is %s", address)
		}
	}
	if got := keyed.do(http.MethodOptions, whole); got.Code != http.StatusNoContent || got.Header().Get("Access-Control-Allow-Origin") != "*" {
		t.Errorf("a preflight got %d %v", got.Code, got.Header())
	}
	for _, path := range []string{"north/big/720p.m3u8", "north/none/720p.m3u8", "south/big/720p.m3u8", "north/~!/720p.m3u8", "north/big/720p.txt"} {
		decode[problem](t, f.do(http.MethodGet, "/manifests/"+path), http.StatusNotFound)
	}
}

func TestCallersShareOneFetchOfAManifest(t *testing.T) {
	f := newLadderFixture(t)
	address, before := f.urlOf(t, oddID, ""), f.masters.Load()
	var callers sync.WaitGroup
	for i := range 20 {
		callers.Go(func() {
			varied := strings.Replace(address, ".m3u8", fmt.Sprintf(",max_bitrate=%d.m3u8", 400_000+i*50_000), 1)
			if got := f.do(http.MethodGet, varied); got.Code != http.StatusOK {
				t.Errorf("%s: got %d %s", varied, got.Code, got.Body)
			}
		})
	}
	callers.Wait()
	if asked := f.masters.Load() - before; asked != 1 {
		t.Errorf("the edge was asked %d times", asked)
	}
}

func TestBrokenEdgeIsNotNamedToPlayers(t *testing.T) {
	f := newLadderFixture(t)
	f.broken.Store(true)
	got := decode[problem](t, f.do(http.MethodGet, f.urlOf(t, oddID, "")), http.StatusServiceUnavailable)
	if strings.Contains(got.Detail, "127.0.0.1") || strings.Contains(got.Detail, "/odd/") {
		t.Errorf("got %q", got.Detail)
	}
}

func TestURLOutlivesItsPlanButNotItsTitle(t *testing.T) {
	f := newLadderFixture(t)
	address := f.urlOf(t, oddID, "")
	f.network.Sites[0].Servers[0].Capacity = 10
	check(t, f.app.Records.PutNetwork(t.Context(), f.network))
	f.runRefresh(t, "")
	f.wantAnyCached(t, false)
	wantText(t, f.do(http.MethodGet, address).Header().Get("Location"), f.edge+"/odd/master.m3u8")

	if got := f.do(http.MethodDelete, "/titles/"+url.PathEscape(oddID)); got.Code >= http.StatusBadRequest {
		t.Fatalf("got %d %s", got.Code, got.Body)
	}
	decode[problem](t, f.do(http.MethodGet, address), http.StatusNotFound)
}

func TestURLLeadsToTheServerThatTheTitleIsRoutedTo(t *testing.T) {
	f := newLadderFixture(t)
	site := &f.network.Sites[0]
	site.Servers = nil
	for _, name := range []string{"a", "b", "c"} {
		site.Servers = append(site.Servers, catalog.Server{Name: name, Capacity: 1e6, PublicURL: "https://" + name + ".test"})
	}
	for _, site.Placement = range catalog.Placements() {
		check(t, f.app.Records.PutNetwork(t.Context(), f.network))
		f.runRefresh(t, "")
		for _, id := range []string{oddID, "big"} {
			route := decode[holdings.Route](t, f.do(http.MethodGet, "/sites/north/route?title="+url.QueryEscape(id)), http.StatusOK)
			if address := f.urlOf(t, id, ""); !strings.HasPrefix(address, "https://"+route.Server+".test/") {
				t.Errorf("%s: the url is %s, and the route is to %s", site.Placement, address, route.Server)
			}
		}
	}
}

func TestSettingsDecideAnItemsURL(t *testing.T) {
	f := newLadderFixture(t)
	f.fixture = f.withAccess(t, Access{PublicURL: "https://recs.test/v1/"})
	if address := f.urlOf(t, oddID, ""); !strings.HasPrefix(address, "https://recs.test/v1/manifests/north/") {
		t.Errorf("the url is %s", address)
	}
	site := &f.network.Sites[0]
	for _, step := range []struct {
		change        func()
		titleID, want string
	}{
		{func() { site.Manifests = catalog.PackagerManifests }, oddID, f.edge + "/odd/master.m3u8"},
		{func() { site.Host = "video.test" }, "big", "http://video.test/big%20(1)/master.m3u8"},
		{func() { site.Servers[0].PublicURL = "https://n1.test/" }, "big", "https://n1.test/big%20(1)/master.m3u8"},
	} {
		step.change()
		check(t, f.app.Records.PutNetwork(t.Context(), f.network))
		wantText(t, f.urlOf(t, step.titleID, ""), step.want)
	}
}
