package profiles_test

import (
	"strconv"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// roundingError is how far two ways to compute one figure may differ.
const roundingError = 1e-9

// world is a small random catalog, with a model and a cache.
type world struct {
	catalog    *catalog.Catalog
	viewCounts []int
	model      profiles.Model
	ranker     *profiles.Ranker
	cached     *roaring.Bitmap
}

type viewer struct {
	profile profiles.Profile
	query   profiles.Query
}

// drawSubset keeps each of the values with a chance of about one in odds.
func drawSubset[T any](t *rapid.T, label string, odds int, values ...T) (subset []T) {
	for _, value := range values {
		if rapid.IntRange(1, odds).Draw(t, label) == odds {
			subset = append(subset, value)
		}
	}
	return subset
}

func drawNumbers(t *rapid.T, label string, odds, end int) []int {
	numbers := make([]int, end)
	for i := range numbers {
		numbers[i] = i
	}
	return drawSubset(t, label, odds, numbers...)
}

func bitmapOf(numbers []int) *roaring.Bitmap {
	set := roaring.New()
	for _, number := range numbers {
		set.AddInt(number)
	}
	return set
}

// drawCatalog has so few genres and resolutions that many titles tie. Some
// titles lack either, and ladders have gaps.
func drawCatalog(t *rapid.T) *catalog.Catalog {
	genres := []string{"Action", "Comedy", "Drama", "Horror"}[:rapid.SampledFrom([]int{3, 2, 4, 3, 4, 1, 0}).Draw(t, "genres")]
	ladder := []catalog.Resolution{480, 720, 1080, 2160}[:rapid.SampledFrom([]int{4, 3, 2, 1}).Draw(t, "rungs")]
	titles := make([]catalog.Title, 40-rapid.IntRange(0, 40).Draw(t, "titles fewer"))
	for i := range titles {
		titles[i] = catalog.Title{ID: strconv.Itoa(i), Genres: drawSubset(t, "genre", 2, genres...)}
		for _, resolution := range drawSubset(t, "rendition", 2, ladder...) {
			titles[i].Renditions = append(titles[i].Renditions, catalog.Rendition{Resolution: resolution, Size: 1})
		}
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func drawWorld(t *rapid.T, drawModel func(*rapid.T, *catalog.Catalog) profiles.Model) world {
	w := world{catalog: drawCatalog(t)}
	if titles := len(w.catalog.Titles()); rapid.Bool().Draw(t, "has views") {
		w.viewCounts = rapid.SliceOfN(rapid.IntRange(0, 3), titles, titles).Draw(t, "views")
	}
	w.model = drawModel(t, w.catalog)
	w.ranker = profiles.NewRanker(w.catalog, w.model, w.viewCounts)
	w.cached = bitmapOf(drawNumbers(t, "cached", rapid.IntRange(1, 6).Draw(t, "cache odds"), w.catalog.NumRenditions()))
	return w
}

func drawProfile(t *rapid.T, c *catalog.Catalog) (p profiles.Profile) {
	odds := rapid.SampledFrom([]int{4, 8, 2, 20, 0, 1}).Draw(t, "rating odds")
	if odds == 0 {
		return p
	}
	for _, title := range drawNumbers(t, "rated", odds, len(c.Titles())) {
		stars := rapid.SampledFrom([]float32{4, 5, 2, 0.5, 0}).Draw(t, "stars")
		p.Ratings = append(p.Ratings, profiles.Rated{Title: int32(title), Value: stars})
	}
	for _, title := range drawNumbers(t, "scored", 2, len(c.Titles())) {
		score := rapid.SampledFrom([]float64{8, 6, 3, 0.5, 0}).Draw(t, "score")
		p.Scores = append(p.Scores, profiles.Scored{Title: int32(title), Value: score})
	}
	return p
}

func drawViewer(t *rapid.T, c *catalog.Catalog) viewer {
	q := profiles.Query{
		Device: rapid.SampledFrom([]catalog.Resolution{2160, 1080, 720, 480, 900, 4320, 240}).Draw(t, "device"),
		Count:  rapid.IntRange(1, 6).Draw(t, "count"),
		// Lists give up exactly these shares, since interests are simple fractions.
		Tolerance:   rapid.SampledFrom([]float64{0.5, 0.25, 1.0 / 3, 0, 0.75, 0.99}).Draw(t, "tolerance"),
		IncludeSeen: rapid.Bool().Draw(t, "include seen"),
	}
	if rapid.Bool().Draw(t, "any tolerance") {
		q.Tolerance = float64(rapid.IntRange(0, 99).Draw(t, "percent")) / 100
	}
	if rapid.Bool().Draw(t, "filters") {
		q.Genres = drawNumbers(t, "wanted genre", 2, len(c.Genres()))
	}
	if rapid.Bool().Draw(t, "excludes") {
		q.Exclude = bitmapOf(drawNumbers(t, "excluded", 4, len(c.Titles())))
	}
	return viewer{profile: drawProfile(t, c), query: q}
}

func windowOf(r *profiles.Ranker, v viewer) *profiles.Window {
	var taste profiles.Taste
	r.Score(v.profile, &taste)
	return r.Window(&taste, v.query)
}
