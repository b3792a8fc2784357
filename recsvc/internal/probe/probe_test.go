package probe

import (
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint/servers"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// origin is a server of files that notes its requests, as "METHOD /path".
type origin struct {
	*httptest.Server
	mu       sync.Mutex
	requests []string
}

func serve(t *testing.T, handler http.Handler) *origin {
	o := &origin{}
	o.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		o.mu.Lock()
		o.requests = append(o.requests, r.Method+" "+r.RequestURI)
		o.mu.Unlock()
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(o.Close)
	return o
}

func siteOf(origins ...*origin) catalog.Site {
	site := catalog.Site{Name: "lisbon"}
	for i, o := range origins {
		site.Servers = append(site.Servers, catalog.Server{Name: fmt.Sprint("edge", i), Capacity: 1e9, URL: o.URL})
	}
	return site
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tryJob(t *testing.T, job Job, site catalog.Site, titles ...catalog.Title) (Report, error) {
	t.Helper()
	s, err := store.Create(t.TempDir())
	must(t, err)
	defer func() { must(t, s.Close()) }()
	im := s.NewImport()
	must(t, im.Network(catalog.Network{Sites: []catalog.Site{site}}))
	for _, title := range titles {
		must(t, im.Title(title))
	}
	_, err = im.Commit(t.Context())
	must(t, err)
	reader := s.NewReader()
	defer reader.Close()
	headers := job.Headers
	job.Options = fill.Defaults()
	job.Retries, job.Headers = 0, headers
	return job.Run(t.Context(), reader)
}

// probeOne returns what is found at the urls of a title that has no renditions.
func probeOne(t *testing.T, job Job, o *origin, urls ...string) Title {
	t.Helper()
	job.ByTitle = map[string][]string{"1": urls}
	report, err := tryJob(t, job, siteOf(o), catalog.Title{ID: "1"})
	must(t, err)
	if len(report.Titles) != 1 {
		t.Fatalf("got %+v", report)
	}
	return report.Titles[0]
}

func wantRenditions(t *testing.T, got []catalog.Rendition, want ...catalog.Rendition) {
	t.Helper()
	if !slices.EqualFunc(got, want, catalog.Rendition.Equal) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

type files fstest.MapFS

func (f files) text(name, text string) int64 {
	f[name] = &fstest.MapFile{Data: []byte(text)}
	return int64(len(text))
}

func (f files) media(name string, size int) int64 { return f.text(name, strings.Repeat("x", size)) }

// stream adds NAME.m3u8 and its segments NAME-1.m4s and so on. It returns the size of the playlist.
func (f files) stream(name string, sizes ...int) int64 {
	playlist := "#EXTM3U\n"
	for i, size := range sizes {
		segment := fmt.Sprintf("%s-%d.m4s", name, i+1)
		f.media(segment, size)
		playlist += "#EXTINF:2,\n" + filepath.Base(segment) + "\n"
	}
	return f.text(name+".m3u8", playlist+"#EXT-X-ENDLIST\n")
}

func (f files) handler() http.Handler { return http.FileServerFS(fstest.MapFS(f)) }

const master = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="audio.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1128000,RESOLUTION=1280x720,CODECS="mp4a.40.2,avc1.64001f",AUDIO="a"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=2128000,RESOLUTION=1280x720,CODECS="avc1.64001f,mp4a.40.2",AUDIO="a"
high.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3128000,RESOLUTION=1920x800,CODECS="hvc1.2.4.L123.B0,mp4a.40.2",AUDIO="a"
wide.m3u8
`

const mpd = `<MPD mediaPresentationDuration="PT4S"><Period><SegmentTemplate duration="2" media="$RepresentationID$-$Number$.m4s"/>
<AdaptationSet mimeType="video/mp4" codecs="avc1.64001f" width="1280" height="720">
<Representation id="low" bandwidth="1000000"/><Representation id="high" bandwidth="2000000"/></AdaptationSet>
<AdaptationSet mimeType="video/mp4"><Representation id="wide" bandwidth="3000000" codecs="hvc1.2.4.L123.B0" width="1920" height="800"/></AdaptationSet>
<AdaptationSet mimeType="audio/mp4"><Representation id="audio" bandwidth="128000"/></AdaptationSet></Period></MPD>`

func TestARungInHLSAndDASHIsOneVariantWhoseFilesCountOnce(t *testing.T) {
	f := files{}
	shared := f.text("m.m3u8", master) + f.text("m.mpd", mpd) + f.stream("audio", 10, 20) + 30
	low, high, wide := f.stream("low", 100, 200)+300, f.stream("high", 1000, 2000)+3000, f.stream("wide", 5000, 4000)+9000
	o, urls := serve(t, f.handler()), []string{"/m.m3u8", "/m.mpd"}
	wantRenditions(t, probeOne(t, Job{}, o, urls...).Renditions,
		catalog.Rendition{Resolution: 720, Bitrate: 1128000, Codec: "h264", Size: shared + low, Shared: shared, URLs: urls},
		catalog.Rendition{Resolution: 720, Bitrate: 2128000, Codec: "h264", Size: shared + high, Shared: shared, URLs: urls},
		catalog.Rendition{Resolution: 1080, Bitrate: 3128000, Codec: "hevc", Size: shared + wide, Shared: shared, URLs: urls})
	if len(o.requests) != len(f) {
		t.Errorf("%d files took the requests %q", len(f), o.requests)
	}
}

// By HLS's bitrates, which count the audio in, both variants would be nearest to DASH's higher one.
func TestCloseRungsGetBitratesThatTellThemApartInBothFormats(t *testing.T) {
	f := files{}
	closer := strings.NewReplacer("2128000", "1228000", "2000000", "1100000")
	f.text("m.m3u8", closer.Replace(master))
	f.text("m.mpd", closer.Replace(mpd))
	f.stream("audio", 1, 1)
	f.stream("wide", 1, 1)
	low, high := f.stream("low", 100, 200)+300, f.stream("high", 1000, 2000)+3000
	got := probeOne(t, Job{}, serve(t, f.handler()), "/m.m3u8", "/m.mpd").Renditions
	if got[0].Size-got[0].Shared != low || got[1].Size-got[1].Shared != high {
		t.Errorf("got %+v, want own sizes of %d and %d", got, low, high)
	}
}

func TestSmoothStreaming(t *testing.T) {
	f := files{}
	shared := f.text("a.ism/Manifest", `<SmoothStreamingMedia>
<StreamIndex Type="video" Url="Q({bitrate})/F(v={start time})"><c d="2" r="2"/>
<QualityLevel Bitrate="500" FourCC="H264" MaxWidth="640" MaxHeight="360"/><QualityLevel Bitrate="900" FourCC="H264" MaxWidth="640" MaxHeight="360"/></StreamIndex>
<StreamIndex Type="audio" Url="Q({bitrate})/F(a={start time})"><c d="4"/><QualityLevel Bitrate="64" FourCC="AACL"/></StreamIndex>
</SmoothStreamingMedia>`) + f.media("a.ism/Q(64)/F(a=0)", 7)
	low := f.media("a.ism/Q(500)/F(v=0)", 100) + f.media("a.ism/Q(500)/F(v=2)", 200)
	high := f.media("a.ism/Q(900)/F(v=0)", 300) + f.media("a.ism/Q(900)/F(v=2)", 400)
	urls := []string{"/a.ism/Manifest"}
	wantRenditions(t, probeOne(t, Job{}, serve(t, f.handler()), urls...).Renditions,
		catalog.Rendition{Resolution: 360, Bitrate: 500, Codec: "h264", Size: shared + low, Shared: shared, URLs: urls},
		catalog.Rendition{Resolution: 360, Bitrate: 900, Codec: "h264", Size: shared + high, Shared: shared, URLs: urls})
}

const lone = "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9,RESOLUTION=1280x720\nv.m3u8\n"

func TestSizesAreTrueWhateverTheServerSupports(t *testing.T) {
	f := files{}
	size := f.text("play", lone) + f.stream("v", 70000, 90000) + 160000
	for name, drop := range map[string][]string{"no HEAD": nil, "no HEAD and no ranges": {"Range"}} {
		t.Run(name, func(t *testing.T) {
			o := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if r.Method == http.MethodHead || r.Header.Get("Origin") != "https://app.example" {
					w.WriteHeader(http.StatusForbidden)
					return
				}
				for _, header := range drop {
					r.Header.Del(header)
				}
				f.handler().ServeHTTP(w, r)
			}))
			var job Job
			job.Headers = []string{"Origin: https://app.example"}
			wantRenditions(t, probeOne(t, job, o, "/play").Renditions, catalog.Rendition{Resolution: 720, Bitrate: 9, Size: size, URLs: []string{"/play"}})
		})
	}
}

func TestASampleMeasuresFewSegmentsAndSaysSo(t *testing.T) {
	f := files{}
	sizes := make([]int, 30)
	for i := range sizes {
		sizes[i] = 100 + i
	}
	manifests := f.text("m.m3u8", lone) + f.stream("v", sizes...)
	o := serve(t, f.handler())
	got := probeOne(t, Job{Probe: fill.Probe{Sample: 3}}, o, "/m.m3u8")
	// The sample is the segments of 105, 115 and 125 bytes.
	if want := manifests + 30*115; !got.Estimated || got.Renditions[0].Size != want || len(o.requests) != 2+3 {
		t.Errorf("got %+v after %q, want an estimate of %d", got, o.requests, want)
	}
	if got := probeOne(t, Job{Probe: fill.Probe{Sample: 30}}, o, "/m.m3u8"); got.Estimated || got.Renditions[0].Size != manifests+3435 {
		t.Errorf("a sample of all gives %+v", got)
	}
}

func TestPlainFilesAndMediaPlaylistsKeepTheirRenditions(t *testing.T) {
	f := files{}
	plain := catalog.Rendition{Resolution: 480, Size: f.media("480.mp4", 200000), URLs: []string{"/480.mp4"}}
	media := catalog.Rendition{Resolution: 720, Codec: "avc1", Size: f.stream("v", 5) + 5, URLs: []string{"/v.m3u8"}}
	stale := plain
	stale.Size = 1
	report, err := tryJob(t, Job{}, siteOf(serve(t, f.handler())),
		catalog.Title{ID: "1", Renditions: []catalog.Rendition{stale, media}}, catalog.Title{ID: "2", Renditions: []catalog.Rendition{plain}})
	must(t, err)
	wantRenditions(t, report.Titles[0].Renditions, plain, media)
	if !report.Titles[0].Changed || report.Titles[1].Changed {
		t.Errorf("only title 1 has changed: %+v", report.Titles)
	}
}

func TestAFailedTitleIsReportedAndNoOtherHostIsAsked(t *testing.T) {
	f, other := files{}, serve(t, http.NotFoundHandler())
	for _, id := range []string{"good", "gap"} {
		f.text(id+"/m.m3u8", lone)
		f.stream(id+"/v", 5, 5)
	}
	delete(f, "gap/v-2.m4s")
	f.text("foreign/m.m3u8", lone)
	f.text("foreign/v.m3u8", "#EXTM3U\n"+other.URL+"/good/v-1.m4s\n#EXT-X-ENDLIST")
	f.text("page/m.m3u8", "<html>Sign in</html>")
	f.stream("media/m", 5)
	causes := map[string]string{
		"gap": "/gap/v-2.m4s: answered 404", "foreign": "neither the server nor", "page": "/page/m.m3u8: not an HLS",
		"media": "states no resolution", "a/b?c": "/a%2Fb%3Fc/m.m3u8: answered 404",
	}
	titles := []catalog.Title{{ID: "good"}, {ID: "gone", Withdrawn: true}}
	for id := range causes {
		titles = append(titles, catalog.Title{ID: id})
	}
	report, err := tryJob(t, Job{Addresses: Addresses{Templates: []string{"/{id}/m.m3u8?token=secret"}}}, siteOf(serve(t, f.handler())), titles...)
	must(t, err)
	if len(report.Titles) != 1 || len(report.Failures) != len(causes) || len(report.WithoutRenditions) != len(causes) || report.Shortfall() == nil {
		t.Errorf("got %+v", report)
	}
	for _, failure := range report.Failures {
		if !strings.Contains(failure.Cause, causes[failure.TitleID]) || strings.Contains(failure.Cause, "secret") {
			t.Errorf("got %+v, want %q", failure, causes[failure.TitleID])
		}
	}
	if len(other.requests) > 0 {
		t.Errorf("another host got %q", other.requests)
	}
}

func TestEachTitleIsAskedOfItsOwnServer(t *testing.T) {
	f := files{}
	var titles []catalog.Title
	for i := range 12 {
		id := fmt.Sprint(i)
		f.text(id+"/m.m3u8", lone)
		f.stream(id+"/v", 5)
		titles = append(titles, catalog.Title{ID: id})
	}
	origins := []*origin{serve(t, f.handler()), serve(t, f.handler())}
	site := siteOf(origins...)
	report, err := tryJob(t, Job{Addresses: Addresses{Templates: []string{"/{id}/m.m3u8"}}}, site, titles...)
	must(t, err)
	must(t, report.Shortfall())
	router, err := servers.NewRouter(site)
	must(t, err)
	for i, o := range origins {
		for _, request := range o.requests {
			if id := strings.Split(request, "/")[1]; router.Server(id) != i {
				t.Errorf("server %d got %s", i, request)
			}
		}
	}
}

func TestReadURLs(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeffURL,movieId\n/a|/b,7\n/a,7\n/c,8\n": "map[7:[/a /b] 8:[/c]]",
		"7,/a\n":                    "urls.csv:1: the header must have",
		"movieId,url\n7,/a\n8,\n":   "urls.csv:3: url is empty",
		"movieId,url\n,/a\n":        "urls.csv:2: movieId is empty",
		"movieId,url\n7,/a,extra\n": "line 2: wrong number of fields",
	} {
		path := filepath.Join(t.TempDir(), "urls.csv")
		must(t, os.WriteFile(path, []byte(text), 0o600))
		if got := fmt.Sprint(ReadURLs(path)); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

// ffmpeg writes HLS and DASH over the same files, and names each stream's files by its number.
func TestSizesOfRealOutputAreThoseOnDisk(t *testing.T) {
	ffmpeg := catalogtest.Program(t, "ffmpeg", "ffmpeg")
	for name, layout := range map[string]string{"segments": "", "byte ranges": "-single_file 1"} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			encode := exec.CommandContext(t.Context(), ffmpeg, strings.Fields(`-v error -f lavfi -i testsrc2=s=426x240:r=5:d=3 -f lavfi -i sine=d=3
				-map 0 -map 0 -map 0 -map 1 -c:v libx264 -preset ultrafast -g 5 -s:v:0 256x144 -b:v:0 50k -b:v:1 150k -b:v:2 600k -b:a 32k
				-f dash -seg_duration 1 -hls_playlist 1 `+layout+` m.mpd`)...)
			encode.Dir = dir
			if out, err := encode.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			onDisk := func(patterns ...string) (total int64) {
				for _, pattern := range patterns {
					names, err := fs.Glob(os.DirFS(dir), pattern)
					must(t, err)
					for _, name := range names {
						info, err := os.Stat(filepath.Join(dir, name))
						must(t, err)
						total += info.Size()
					}
				}
				return total
			}
			got := probeOne(t, Job{}, serve(t, http.FileServer(http.Dir(dir))), "/master.m3u8", "/m.mpd").Renditions
			if len(got) != 3 {
				t.Fatalf("got %+v", got)
			}
			shared := onDisk("master.m3u8", "m.mpd", "media_3.m3u8", "*stream3*")
			for i, resolution := range []catalog.Resolution{144, 240, 240} {
				size := shared + onDisk(fmt.Sprintf("media_%d.m3u8", i), fmt.Sprintf("*stream%d*", i))
				if r := got[i]; r.Resolution != resolution || r.Codec != "h264" || r.Size != size || r.Shared != shared || len(r.URLs) != 2 {
					t.Errorf("got %+v, want %s with %d bytes, %d of them shared", r, resolution, size, shared)
				}
			}
		})
	}
}
