package manifest

import (
	"cmp"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

const folder = "http://edge.test/film/"

var base = &url.URL{Scheme: "http", Host: "edge.test", Path: "/film/index", RawQuery: "token=abc"}

// example is a manifest with what a 1080p player asks for, or a part of its error.
type example struct {
	name, body string
	want       []string
	err        string
	resolution catalog.Resolution // if it is not 1080p
}

// options are those of a fill of edge.test, under a master playlist that defines one variable.
func options(want catalog.Resolution) Options {
	return Options{
		Resolution: want,
		Serves:     func(address *url.URL) bool { return address.Host == base.Host },
		Imports:    map[string]string{"folder": "../common"},
	}
}

func describe(r Resource) string {
	text := strings.TrimSpace(strings.TrimPrefix(r.URL.String(), folder) + " " + r.Range)
	if r.Manifest {
		text += " manifest"
	}
	if r.Optional {
		text += " optional"
	}
	return text
}

func checkExamples(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			resources, err := Parse(base, []byte(e.body), options(cmp.Or(e.resolution, 1080)))
			if (err != nil) != (e.err != "") || err != nil && !strings.Contains(err.Error(), e.err) {
				t.Fatalf("error %v, want %q", err, e.err)
			}
			var got []string
			for _, r := range resources {
				got = append(got, describe(r))
			}
			if !slices.Equal(got, e.want) {
				t.Errorf("got  %q\nwant %q", got, e.want)
			}
		})
	}
}

// fuzz holds any result to the promises of Parse.
func fuzz(f *testing.F, seeds []example) {
	for _, e := range seeds {
		f.Add([]byte(e.body), uint16(cmp.Or(e.resolution, 1080)))
	}
	f.Fuzz(func(t *testing.T, body []byte, want uint16) {
		resources, err := Parse(base, body, options(catalog.Resolution(want)))
		if (err == nil) == (len(resources) == 0) || len(resources) > maxRequests {
			t.Fatalf("%d resources and error %v", len(resources), err)
		}
		seen := map[request]bool{}
		for _, r := range resources {
			key := request{r.URL.String(), r.Range}
			if seen[key] || !r.URL.IsAbs() {
				t.Fatalf("%v is repeated or relative", key)
			}
			seen[key] = true
			if span, ok := strings.CutPrefix(r.Range, "bytes="); r.Range != "" && (!ok || !rangePattern.MatchString(span)) {
				t.Fatalf("%q is not a Range header", r.Range)
			}
		}
	})
}

func TestIs(t *testing.T) {
	for _, c := range []struct {
		path, contentType string
		want              bool
	}{
		{"/a/master.M3U8", "", true},
		{"/a/b.mpd?token=1.2", "text/plain", true},
		{"/a.ism/Manifest", "text/xml", true},
		{"/a.ism/manifest(format=mpd-time-csf)", "", true},
		{"/play/7", "Application/X-MpegURL; charset=utf-8", true},
		{"", "application/dash+xml", true},
		{"/a.m3u8/1.ts", "video/mp2t", false},
		{"/manifesto.mp4", "", false},
		{"", "", false},
	} {
		if got := Is(c.path, c.contentType); got != c.want {
			t.Errorf("Is(%q, %q) = %t", c.path, c.contentType, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	long := strings.Repeat("x", 4000)
	checkExamples(t, []example{
		{name: "empty", err: "not an HLS, DASH or Smooth"},
		{name: "error page", body: "<html><body>Sign in</body></html>", err: "not an HLS, DASH or Smooth"},
		{name: "large", body: "#EXTM3U" + strings.Repeat("\n", MaxBytes), err: "larger than 8 MiB"},
		{name: "many segments", body: "#EXTM3U\n" + strings.Repeat("a\n", maxRequests+1), err: "more than 250000 requests"},
		{name: "long address", body: video(`<SegmentTemplate media="` + long + long + long + `"/>`), err: "longer than"},
		{name: "many long addresses", err: "MiB of addresses",
			body: video(`<SegmentTemplate media="` + long + `$Number$" timescale="10000" duration="1"/>`)},
	})
}

func TestExpansionIsRefusedBeforeItIsAllocated(t *testing.T) {
	for _, body := range []string{
		video(`<SegmentTemplate media="$Time$"><SegmentTimeline><S d="1" r="9223372036854775807"/></SegmentTimeline></SegmentTemplate>`),
		video(`<SegmentTemplate media="$Number$" timescale="18446744073709551615" duration="1"/>`),
		video(`<SegmentTemplate media="$Number%0999999999d$" duration="1"/>`),
		stream(`<c d="1" r="18446744073709551615"/>`),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse(base, []byte(body), Options{Resolution: 1080})
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 1<<20 {
			t.Errorf("%s: error %v after allocating %d bytes", body, err, allocated)
		}
	}
}
