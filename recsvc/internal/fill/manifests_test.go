package fill

import (
	"io"
	"net/http"
	"slices"
	"testing"
)

// fillFiles fills one url from a server that has the files, by their exact
// spelling, and holds each at once. It returns the report and the server.
func fillFiles(t *testing.T, url string, files map[string]string) (Report, *cache) {
	c := newCache(t, 0, func(w http.ResponseWriter, r *http.Request) {
		body, ok := files[r.RequestURI]
		if !ok {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = io.WriteString(w, body)
	})
	return newFixture(t, []string{url}, c).fill(), c
}

// wantAllFilled checks that a fill of url is confirmed, and asks for just the files.
func wantAllFilled(t *testing.T, url string, files map[string]string) {
	t.Helper()
	report, c := fillFiles(t, url, files)
	check(t, report.Shortfall())
	asked := slices.Compact(slices.Sorted(slices.Values(c.requests())))
	if len(asked) != len(files) {
		t.Errorf("asked for %q, want all %d files", asked, len(files))
	}
}

func twoSecondSegments(duration, properties string) string {
	return `<MPD mediaPresentationDuration="` + duration + `"><Period><AdaptationSet>` + properties +
		`<Representation height="720"><SegmentTemplate media="$Number$.m4s" duration="2"/></Representation></AdaptationSet></Period></MPD>`
}

func TestOnlyAComputedLastSegmentMayBeMissing(t *testing.T) {
	for duration, cause := range map[string]string{
		"PT8S": "", "PT8.021S": "", "PT10S": "/5.m4s: answered 404", "PT10.021S": "/5.m4s: answered 404",
	} {
		t.Run(duration, func(t *testing.T) {
			report, _ := fillFiles(t, "/a.mpd", map[string]string{
				"/a.mpd": twoSecondSegments(duration, ""), "/1.m4s": "v", "/2.m4s": "v", "/3.m4s": "v", "/4.m4s": "v",
			})
			if cause == "" {
				check(t, report.Shortfall())
			} else {
				wantCause(t, report.Servers[0], cause)
			}
		})
	}
}

func TestAComputedLastSegmentIsFilledIfItExists(t *testing.T) {
	wantAllFilled(t, "/a.mpd", map[string]string{"/a.mpd": twoSecondSegments("PT2.5S", ""), "/1.m4s": "v", "/2.m4s": "v"})
}

func TestSegmentsGetTheQueryThatPlayersAdd(t *testing.T) {
	const property = `<EssentialProperty><UrlQueryInfo queryTemplate="$querypart$" useMPDUrlQuery="true"/></EssentialProperty>`
	wantAllFilled(t, "/a.mpd?v=3", map[string]string{"/a.mpd?v=3": twoSecondSegments("PT2S", property), "/1.m4s?v=3": "v"})
}

func TestRequestsAreSpelledAsBrowsersDo(t *testing.T) {
	wantAllFilled(t, "/Zoë(1999)/a.m3u8", map[string]string{
		"/Zo%C3%AB(1999)/a.m3u8":                         "#EXTM3U\n#EXTINF:2,\nQuay [cut] (1).ts?n=é\n#EXT-X-ENDLIST",
		"/Zo%C3%AB(1999)/Quay%20[cut]%20(1).ts?n=%C3%A9": "v",
	})
}

func TestMediaPlaylistsImportVariables(t *testing.T) {
	wantAllFilled(t, "/a.m3u8?cut=long;2", map[string]string{
		"/a.m3u8?cut=long;2": "#EXTM3U\n#EXT-X-DEFINE:QUERYPARAM=\"cut\"\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv.m3u8",
		"/v.m3u8":            "#EXTM3U\n#EXT-X-DEFINE:IMPORT=\"cut\"\n#EXTINF:2,\n{$cut}/1.ts\n#EXT-X-ENDLIST",
		"/long;2/1.ts":       "v",
	})
}

func TestACopyOnAnotherHostIsSkipped(t *testing.T) {
	const variant = "#EXT-X-STREAM-INF:BANDWIDTH=1,RESOLUTION=1280x720\n"
	spare := newCache(t, 0, plainFile)
	wantAllFilled(t, "/a.m3u8", map[string]string{
		"/a.m3u8": "#EXTM3U\n" + variant + "v.m3u8\n" + variant + spare.URL + "/v.m3u8",
		"/v.m3u8": "#EXTM3U\n#EXTINF:2,\n1.ts\n#EXT-X-ENDLIST",
		"/1.ts":   "v",
	})
	report, _ := fillFiles(t, "/a.m3u8", map[string]string{"/a.m3u8": "#EXTM3U\n" + variant + spare.URL + "/v.m3u8"})
	wantCause(t, report.Servers[0], "is refused")
	wantRequests(t, spare)
}
