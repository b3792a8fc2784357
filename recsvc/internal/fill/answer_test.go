package fill

import (
	"compress/gzip"
	"compress/zlib"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestManifestIsKnownByItsFirstBytesInAnyEncoding(t *testing.T) {
	for encoding, compress := range map[string]func(io.Writer) io.WriteCloser{
		"gzip":    func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) },
		"deflate": func(w io.Writer) io.WriteCloser { return zlib.NewWriter(w) },
		"br":      func(w io.Writer) io.WriteCloser { return brotli.NewWriter(w) },
		"zstd": func(w io.Writer) io.WriteCloser {
			writer, _ := zstd.NewWriter(w) // Only options can be refused.
			return writer
		},
	} {
		c := newCache(t, 0, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/octet-stream")
			w.Header().Set("Content-Encoding", encoding)
			body := compress(w)
			defer body.Close()
			_, _ = io.WriteString(body, "#EXTM3U\n#EXTINF:1,\n1.ts\n#EXT-X-ENDLIST\n")
			if r.URL.Path == "/huge" {
				_, _ = body.Write(make([]byte, manifest.MaxBytes))
			}
		})
		f := newFixture(t, []string{"/play", "/huge"}, c)
		wantCause(t, f.fill().Servers[0], "manifest has more than")
		wantRequests(t, c, "/huge", "/play", "/1.ts")
		f.wantHeld(0)
	}
}

func TestFirstBytes(t *testing.T) {
	for start, want := range map[string]bool{
		"\ufeff#EXTM3U\n": true, "<?xml version='1.0'?>\n<!-- a\nb --><MPD ": true, "<d:MPD>": true, "<SmoothStreamingMedia\n": true,
		"\xff\xfe<\x00M\x00P\x00D\x00 \x00": true, "\x00\x00\x00 ftyp#EXTM3U": false, "<tt><MPD ": false, "WEBVTT": false, "": false,
	} {
		if startsAsManifest([]byte(start)) != want {
			t.Errorf("%q is not %t", start, want)
		}
	}
}

func TestLifetimes(t *testing.T) {
	asked := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for lines, seconds := range map[string]int{
		"": 0, "Cache-Control: max-age=0": 0, "Cache-Control: max-age=soon": 0, "Expires: 0": 0,
		"Cache-Control: public, Max-Age=3": 3, "Cache-Control: max-age=3, s-maxage=60": 60, "Cache-Control: max-age=60|Age: 50": 10,
		"Cache-Control: max-age=99999999999999999999":                                1<<31 - 1,
		"Expires: Tue, 01 Jan 2030 01:00:30 GMT|Date: Tue, 01 Jan 2030 01:00:00 GMT": 30,
	} {
		header := http.Header{}
		for line := range strings.SplitSeq(lines, "|") {
			name, value, _ := strings.Cut(line, ": ")
			header.Add(name, value)
		}
		got := expiryOf(header, asked)
		if got.IsZero() != (seconds == 0) || seconds > 0 && got.Sub(asked) != time.Duration(seconds)*time.Second {
			t.Errorf("%q expires at %s, want after %d s", lines, got, seconds)
		}
	}
}

func TestTouchDoesNotLengthenALifetime(t *testing.T) {
	c := newCache(t, 1, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Cache-Control", "max-age=600") })
	f := newFixture(t, []string{"/a"}, c)
	f.TouchAfter = 0
	f.fill()
	first := f.state().HeldUntil()
	f.fill()
	if got := f.state().HeldUntil(); first.IsZero() || !got.Equal(first) {
		t.Errorf("held until %s, and after a touch until %s", first, got)
	}

	record := f.state().servers[0].targets[0].Fill
	record.Expires = time.Now()
	_, err := f.Apply(t.Context(), store.Change{Fill: &store.FillChange{Put: []store.Fill{record}}})
	check(t, err)
	f.wantHeld()
	wantCause(t, f.state().Report().Servers[0], "lifetime")
	f.TouchAfter = Defaults().TouchAfter
	check(t, f.fill().Shortfall())
}

func TestHeadersAreCheckedAndNeverQuoted(t *testing.T) {
	for _, line := range []string{"secret", "A: secret\r\nB: c", "A: secret\x00", "A secret: b", ": secret", "secret:", "host: secret", "Range: secret"} {
		o := Defaults()
		o.Headers = []string{"Origin: https://app.example", line}
		if err := o.Check(); err == nil || strings.Contains(err.Error(), "secret") || !strings.Contains(err.Error(), "number 2") {
			t.Errorf("%q: got %v", line, err)
		}
	}
}

func TestOtherHeadersAreFilledAgainAndNotRecorded(t *testing.T) {
	c := newCache(t, 0, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Vary", "x-token") })
	f := newFixture(t, []string{"/a"}, c)
	if warnings := f.fill().Servers[0].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0].Cause, "Vary: X-Token") {
		t.Errorf("got %+v", warnings)
	}
	f.Headers = []string{"X-Token: secret"}
	f.fill()
	report := f.fill()
	wantRequests(t, c, "/a", "/a")
	record, err := json.Marshal(f.state().servers[0].targets[0].Fill)
	check(t, err)
	if len(report.Servers[0].Warnings) > 0 || strings.Contains(string(record), "secret") {
		t.Errorf("got %+v from %s", report, record)
	}
}
