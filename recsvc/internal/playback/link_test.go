package playback

import (
	"net/url"
	"path"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func FuzzLinkSurvivesAnyID(f *testing.F) {
	for _, seed := range []string{"42", "..", "a/b", "%2F", "~YQ", "a?b#c d+é\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if id == "" {
			return
		}
		decoder := catalog.Decoder{Codecs: []string{"h264", "dolby-vision"}, MaxBitrate: 900_001}
		link := Link{Site: id, TitleID: id, Resolution: 720, Decoder: decoder, Format: DASH}
		address, err := url.Parse(link.Path())
		if err != nil || path.Clean(address.Path) != link.Path() {
			t.Fatalf("%s does not stay as it is: %v", link.Path(), err)
		}
		parts := strings.Split(address.Path, "/")
		if got, err := ParseLink(parts[2], parts[3], parts[4]); err != nil || !reflect.DeepEqual(got, link) {
			t.Errorf("got %+v and %v, want %+v", got, err, link)
		}
	})
}

func TestFormatOf(t *testing.T) {
	for address, want := range map[string]Format{
		"/a/Master.M3U8?t=a/b.mpd": HLS, "a.mpd": DASH, "/a.ism/manifest(format=m3u8-aapl)": HLS,
		"/a.ism/Manifest": "", "/a.m3u8/b.mp4": "",
	} {
		if got := FormatOf(address); got != want {
			t.Errorf("%s: got %q, want %q", address, got, want)
		}
	}
}
