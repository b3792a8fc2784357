package filltest

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

const (
	playlistPath = "/film/hls/master.m3u8"
	videoPath    = "/film/hls/video.ts"
	videoBytes   = 400_000
	appOrigin    = "https://app.example"
)

// serveFilm serves a playlist of four byte ranges in one file, and that file.
func serveFilm(w http.ResponseWriter, r *http.Request) {
	body := make([]byte, videoBytes)
	if r.URL.Path == playlistPath {
		body = []byte("#EXTM3U\n")
		for i := range 4 {
			body = fmt.Appendf(body, "#EXTINF:1,\n#EXT-X-BYTERANGE:%d@%d\nvideo.ts\n", videoBytes/4, i*videoBytes/4)
		}
		body = append(body, "#EXT-X-ENDLIST\n"...)
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
}

// planFilm plans one title on an nginx with these further directives.
func planFilm(t *testing.T, directives string, handler http.HandlerFunc) (*site, *edge, *origin) {
	t.Parallel()
	o := &origin{Server: httptest.NewServer(handler)}
	t.Cleanup(o.Close)
	e := startEdgeWith(t, "only", o, directives)
	return planSite(t, []title{{id: "film", format: "hls", resolution: low}}, e), e, o
}

func get(t *testing.T, address string, header http.Header) (http.Header, []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	check(t, err)
	request.Header = header
	response, err := programtest.Client.Do(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return response.Header, body
}

func serverReport(t *testing.T, text []byte) fill.ServerReport {
	t.Helper()
	var report fill.Report
	check(t, json.Unmarshal(text, &report))
	return report.Servers[0]
}

// awaitCached waits until a running server says that the film is cached, or that it is not.
func awaitCached(t *testing.T, server *programtest.Server, want bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		var answer struct{ Items []item }
		_, body := get(t, server.URL+"/recommend?user="+low, http.Header{})
		check(t, json.Unmarshal(body, &answer))
		if len(answer.Items) == 1 && answer.Items[0].Cached == want {
			return
		}
	}
	t.Fatalf("cached did not become %t", want)
}

// serveAsBucket sends CORS headers only when asked with Origin, and compresses the playlist when it may.
func serveAsBucket(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Vary", "Origin, Accept-Encoding")
	if from := r.Header.Get("Origin"); from != "" {
		w.Header().Set("Access-Control-Allow-Origin", from)
	}
	if r.URL.Path != playlistPath || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		serveFilm(w, r)
		return
	}
	plain := httptest.NewRecorder()
	serveFilm(plain, r)
	w.Header().Set("Content-Encoding", "gzip")
	compressed := gzip.NewWriter(w)
	_, _ = compressed.Write(plain.Body.Bytes())
	_ = compressed.Close()
}

func expectBrowserHits(t *testing.T, e *edge, from string) {
	t.Helper()
	for _, path := range []string{playlistPath, videoPath} {
		got, _ := get(t, e.url()+path, http.Header{"Origin": {from}, "Accept-Encoding": {"gzip, br"}})
		if got.Get("X-Cache-Status") != "HIT" || got.Get("Access-Control-Allow-Origin") != from {
			t.Errorf("a page of %s gets %s with %v", from, path, got)
		}
	}
}

func TestPlayersHeaders(t *testing.T) {
	s, e, _ := planFilm(t, "", serveAsBucket)
	if warnings := serverReport(t, s.run(t, "fill", "--json")).Warnings; len(warnings) != 2 {
		t.Errorf("got %+v, want a warning for each header in Vary", warnings)
	}
	report := serverReport(t, s.run(t, "fill", "--json", "--header", "Origin: "+appOrigin, "--header", "Accept-Encoding: gzip, br"))
	if len(report.Warnings) > 0 {
		t.Errorf("got %+v", report.Warnings)
	}
	expectBrowserHits(t, e, appOrigin)
}

func TestPlayersHeadersOnARunningServer(t *testing.T) {
	s, e, _ := planFilm(t, "", serveAsBucket)
	const second = "https://second.example"
	cmd := programtest.Command(t, "serve", "--listen", "127.0.0.1:0", "--data", s.data)
	cmd.Env = append(cmd.Env, "RECSVC_FILL_HEADER=Origin: "+appOrigin+",Accept-Encoding: gzip, br,X-Token: secret")
	server := programtest.Start(t, cmd).Server(t)
	awaitCached(t, server, true)
	expectBrowserHits(t, e, appOrigin)

	// The server's own job may take a moment more to end.
	for deadline := time.Now().Add(30 * time.Second); ; {
		_, err := programtest.Output(programtest.Command(t, "fill", "--server", server.URL, "--header", "Origin: "+second, "--header", "Accept-Encoding: gzip, br"))
		if err == nil || time.Now().After(deadline) {
			check(t, err)
			break
		}
	}
	expectBrowserHits(t, e, second)
	for _, path := range []string{"/fill", "/jobs", "/metrics"} {
		if _, body := get(t, server.URL+path, http.Header{}); strings.Contains(string(body)+server.Log(), "secret") {
			t.Errorf("%s or the log gives a header away", path)
		}
	}
}

func TestConfirmationEndsWithTheLifetime(t *testing.T) {
	s, _, _ := planFilm(t, "", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "max-age=3")
		serveFilm(w, r)
	})
	server := programtest.Serve(t, "--data", s.data)
	awaitCached(t, server, true)
	awaitCached(t, server, false)
}

func TestByteRangesCostOneDownload(t *testing.T) {
	var downloads atomic.Int32
	s, e, o := planFilm(t, "", func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != videoPath {
			serveFilm(w, r)
			return
		}
		downloads.Add(1)
		w.Header().Set("Content-Length", fmt.Sprint(videoBytes))
		w.Header().Set("Accept-Ranges", "bytes")
		for range 4 { // The origin is slower than five requests for the first range.
			_, _ = w.Write(make([]byte, videoBytes/4))
			_ = http.NewResponseController(w).Flush()
			time.Sleep(100 * time.Millisecond)
		}
	})
	report := serverReport(t, s.run(t, "fill", "--json"))
	o.Close()
	if want := len(e.hit(t, videoPath)) + len(e.hit(t, playlistPath)); downloads.Load() != 1 || report.Stored != int64(want) {
		t.Errorf("%d downloads stored %d bytes, want one and %d", downloads.Load(), report.Stored, want)
	}
}

func TestEverySliceIsHeld(t *testing.T) {
	const sliced = `slice 32k; proxy_cache_key $uri$slice_range; proxy_set_header Range $slice_range;
		proxy_cache_valid 206 1h; proxy_cache_min_uses 3;`
	s, e, o := planFilm(t, sliced, serveFilm)
	for range 3 { // Viewers have made the first slice a hit.
		get(t, e.url()+videoPath, http.Header{"Range": {"bytes=0-9"}})
	}
	s.run(t, "fill")
	o.Close()
	if got := len(e.hit(t, videoPath)); got != videoBytes {
		t.Errorf("the server holds %d of %d bytes", got, videoBytes)
	}
}
