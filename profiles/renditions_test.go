package profiles_test

import (
	"reflect"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"
)

func TestOnlyAgreesWithExcluding(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		titles := len(w.catalog.Titles())
		kept, v := bitmapOf(drawNumbers(t, "kept", 2, titles)), drawViewer(t, w.catalog)
		only := w.ranker.Only(kept)
		v.query.Exclude = nil
		window := windowOf(only, v)

		v.query.Exclude = roaring.Flip(kept, 0, uint64(titles))
		got, want := window.List(only.Cache(w.cached)), windowOf(w.ranker, v).List(w.ranker.Cache(w.cached))
		if len(got.Items)+len(want.Items) > 0 && !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
		demand := only.NewDemand()
		demand.Add(window, 1)
		for rendition, plays := range demand.Plays() {
			if plays != 0 && !kept.ContainsInt(w.catalog.TitleOf(rendition)) {
				t.Fatalf("rendition %d of another title has %v plays", rendition, plays)
			}
		}
	})
}
