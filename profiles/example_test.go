package profiles_test

import (
	"fmt"
	"log"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A viewer who liked a comedy gets a cached title in place of their best one,
// once the tolerance allows it.
func Example() {
	hd := []catalog.Rendition{{Resolution: 720, Size: 2e9}}
	c, err := catalog.New([]catalog.Title{
		{ID: "1", Name: "Wrong Wedding", Genres: []string{"Comedy"}, Renditions: hd},
		{ID: "2", Name: "Office Goat", Genres: []string{"Comedy"}, Renditions: hd},
		{ID: "3", Name: "Two Umbrellas", Genres: []string{"Comedy", "Romance"}, Renditions: hd},
	})
	if err != nil {
		log.Fatal(err)
	}
	ranker := profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	cached, _ := c.FindRendition("3", 720)
	cache := ranker.Cache(roaring.BitmapOf(uint32(cached)))

	history := profiles.NewHistory(c, []profiles.Rating{{TitleID: "1", Value: 5}})
	var taste profiles.Taste
	ranker.Score(profiles.Profile{Ratings: history}, &taste)

	for _, tolerance := range []float64{0.1, 0.3} {
		list := ranker.Window(&taste, profiles.Query{Device: 1080, Count: 1, Tolerance: tolerance}).List(cache)
		item := list.Items[0]
		fmt.Printf("tolerance %v: %s, cached %v, distortion %.2f\n", tolerance, c.Titles()[item.Title].Name, item.Cached, list.Distortion)
	}
	// Output:
	// tolerance 0.1: Office Goat, cached false, distortion 0.00
	// tolerance 0.3: Two Umbrellas, cached true, distortion 0.29
}
