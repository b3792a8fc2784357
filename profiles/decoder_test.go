package profiles_test

import (
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// withRenditions returns the catalog in which each rendition is replaced by what variants gives for it.
func withRenditions(t *rapid.T, c *catalog.Catalog, variants func(catalog.Rendition) []catalog.Rendition) *catalog.Catalog {
	titles := slices.Clone(c.Titles())
	for i, title := range titles {
		titles[i].Renditions = nil
		for _, r := range title.Renditions {
			titles[i].Renditions = append(titles[i].Renditions, variants(r)...)
		}
	}
	changed, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	return changed.MeasuredBy([]catalog.Resolution{480, 720, 1080, 2160})
}

// The twin is a catalog that lacks the variants which the decoder cannot play.
func TestADecoderGetsTheListsOfACatalogWithoutWhatItCannotPlay(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		whole := withRenditions(t, w.catalog, func(r catalog.Rendition) (variants []catalog.Rendition) {
			for _, codec := range []string{"avc1.64001f", "hevc", "AV1"}[rapid.IntRange(0, 2).Draw(t, "first codec"):] {
				r.Codec, r.Bitrate = codec, rapid.Int64Range(1, 4).Draw(t, "bitrate")
				variants = append(variants, r)
			}
			return variants
		})
		decoder := catalog.Decoder{Codecs: drawSubset(t, "decodes", 2, "h264", "hevc"), MaxBitrate: rapid.Int64Range(0, 3).Draw(t, "most")}
		playable := withRenditions(t, whole, func(r catalog.Rendition) []catalog.Rendition {
			return slices.DeleteFunc([]catalog.Rendition{r}, func(r catalog.Rendition) bool { return !decoder.Plays(r) })
		})
		v := drawViewer(t, whole)
		if ladder := whole.Ladder(); !slices.Equal(playable.Ladder(), ladder) {
			return // The two then place a device on different rungs.
		}
		cached := roaring.New()
		for number := range roaring.Values(w.cached) {
			r := int(number)
			if slices.ContainsFunc(whole.Held(r), decoder.Plays) {
				twin, _ := playable.FindRendition(whole.Titles()[whole.TitleOf(r)].ID, whole.Rendition(r).Resolution)
				cached.AddInt(twin)
			}
		}

		limited, plain := w.ranker.WithRenditions(whole), w.ranker.WithRenditions(playable)
		want := windowOf(plain, v)
		v.query.Decoder = decoder
		got := windowOf(limited, v)
		same := func(a, b profiles.Item) bool {
			return a.Title == b.Title && a.Cached == b.Cached && near(a.Score, b.Score) &&
				whole.Rendition(a.Rendition).Resolution == playable.Rendition(b.Rendition).Resolution
		}
		for name, take := range map[string]func(*profiles.Window, *profiles.Cache) profiles.List{
			"Top": (*profiles.Window).Top, "List": (*profiles.Window).List, "Ordered": (*profiles.Window).Ordered,
		} {
			if got, want := take(got, limited.Cache(w.cached)), take(want, plain.Cache(cached)); !slices.EqualFunc(got.Items, want.Items, same) {
				t.Fatalf("%s = %+v, want %+v", name, got.Items, want.Items)
			}
		}
	})
}
