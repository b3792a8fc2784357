package fill

import (
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// FuzzPlayerAddress holds the short way for plain paths to what the fill requests.
func FuzzPlayerAddress(f *testing.F) {
	for _, seed := range []string{"/a/b.m3u8", "a.mp4", "", "/a/../b", "/a/./b", "/a//b", "/a b?c", "http://video.test/a"} {
		f.Add(seed)
	}
	e, err := newEndpoint(newServer(catalog.Site{Host: siteHost}, catalog.Server{URL: "http://edge.test:81/vod/", PublicURL: "https://n1.test"}))
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if address, err := e.resolve(text); err == nil && e.serves(address) {
			if got, want := e.PlayerAddress(text), manifest.Spell(e.public, address); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	})
}
