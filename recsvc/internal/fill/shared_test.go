package fill

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

const sharingMaster = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="a.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=400,RESOLUTION=640x360,AUDIO="a"
s.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1100,RESOLUTION=1280x720,AUDIO="a"
m.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3100,RESOLUTION=1280x720,AUDIO="a"
l.m3u8
`

// sharingLadder gives each track a playlist and one segment, which take trackBytes together.
func sharingLadder(w http.ResponseWriter, r *http.Request) {
	switch name, isPlaylist := strings.CutSuffix(r.URL.Path, ".m3u8"); {
	case name == "/master":
		_, _ = io.WriteString(w, sharingMaster)
	case isPlaylist:
		playlist(w, "#EXTINF:1,", name+".ts")
	default:
		_, _ = w.Write(make([]byte, segmentBytes))
	}
}

const trackBytes = int64(len("#EXTM3U\n#EXTINF:1,\n/a.ts\n#EXT-X-ENDLIST\n")) + segmentBytes

func TestHeldVariantsFitExactlyWithTheirAudioCountedOnce(t *testing.T) {
	c := newCache(t, 1, sharingLadder)
	f := newFixture(t, []string{"/master.m3u8"}, c)
	shared := int64(len(sharingMaster)) + trackBytes
	variant := func(resolution catalog.Resolution, bitrate int64) catalog.Rendition {
		return catalog.Rendition{Resolution: resolution, Bitrate: bitrate, Size: shared + trackBytes, Shared: shared, URLs: []string{"/master.m3u8"}}
	}
	f.titles[0].Renditions = []catalog.Rendition{variant(360, 400), variant(720, 1000), variant(720, 3000)}
	numbered, err := catalog.New(f.titles)
	check(t, err)
	f.planned.Cached = []plans.Cached{plans.NewCached(numbered, 0, trackBytes, "0"), plans.NewCached(numbered, 1, shared+trackBytes, "0")}
	f.site.Servers[0].Capacity = shared + 2*trackBytes
	f.Options.Parallel, f.TouchAfter = 2, 0
	for range 2 {
		report := f.fill().Servers[0]
		if report.Confirmed.Renditions != 2 || report.Stored != report.Capacity || len(report.SizeDifferences) > 0 {
			t.Errorf("got %+v", report)
		}
	}
	if asked := c.requests(); slices.Contains(asked, "/l.m3u8") || !slices.Contains(asked, "/m.ts") {
		t.Errorf("asked for %q", asked)
	}
	// The audio stays counted whichever rendition leaves the plan.
	both := f.planned.Cached
	for i := range both {
		f.planned.Cached = both[i : i+1]
		if got := f.state().Report().Servers[0].Stored; got != shared+trackBytes {
			t.Errorf("rendition %d alone has %d bytes, want %d", i, got, shared+trackBytes)
		}
	}
}

func TestPlaylistIsReadAgainWithOtherImports(t *testing.T) {
	c := newCache(t, 1, func(w http.ResponseWriter, r *http.Request) {
		switch name := strings.TrimSuffix(r.URL.Path, ".m3u8"); name {
		case "/a", "/b":
			_, _ = io.WriteString(w, "#EXTM3U\n#EXT-X-DEFINE:NAME=\"dir\",VALUE=\""+name+"\"\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv.m3u8\n")
		case "/v":
			playlist(w, `#EXT-X-DEFINE:IMPORT="dir"`, "#EXTINF:1,", "{$dir}/1.ts")
		}
	})
	newFixture(t, []string{"/a.m3u8 /b.m3u8"}, c).fill()
	if asked := c.requests(); !slices.Contains(asked, "/a/1.ts") || !slices.Contains(asked, "/b/1.ts") {
		t.Errorf("asked for %q", asked)
	}
}

func TestSmallSubtitlesFitExactlyIfThePictureHasTheCatalogsSize(t *testing.T) {
	const mpd = `<MPD type="static" mediaPresentationDuration="PT1S"><Period>
		<AdaptationSet contentType="video"><Representation id="v" bandwidth="1" width="1280" height="720"><BaseURL>v.mp4</BaseURL></Representation></AdaptationSet>
		<AdaptationSet contentType="text"><Representation id="t" bandwidth="1"><BaseURL>t.vtt</BaseURL></Representation></AdaptationSet>
		</Period></MPD>`
	files := map[string]string{"/film.mpd": mpd, "/v.mp4": strings.Repeat("v", segmentBytes), "/t.vtt": "WEBVTT\n"}
	shared := int64(len(mpd) + len(files["/t.vtt"]))
	for picture, wantConfirmed := range map[int64]int{segmentBytes: 1, segmentBytes - 1: 0} {
		c := newCache(t, 1, func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, files[r.URL.Path]) })
		f := newFixture(t, []string{"/film.mpd"}, c)
		f.titles[0].Renditions[0].Shared = shared
		f.setSizes(picture+shared, picture+shared)
		if report := f.fill().Servers[0]; report.Confirmed.Renditions != wantConfirmed || report.Stored > report.Capacity {
			t.Errorf("with a picture of %d bytes in the catalog, got %+v", picture, report)
		}
	}
}
