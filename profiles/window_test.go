package profiles_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// viewersPerWorld shares the cost of drawing a catalog.
const viewersPerWorld = 8

func TestListsAgreeWithTwin(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		cache := w.ranker.Cache(w.cached)
		var taste profiles.Taste // Reused, so it must forget each viewer.
		for range viewersPerWorld {
			plain := newTwin(w, drawViewer(t, w.catalog))
			w.ranker.Score(plain.profile, &taste)
			if taste.Personalized() != plain.personalized {
				t.Fatalf("Personalized = %v with scores %v", taste.Personalized(), plain.scores)
			}
			if rapid.Bool().Draw(t, "sorted") {
				w.ranker.Sort(&taste)
			}
			window := w.ranker.Window(&taste, plain.query)
			checkList(t, "Top", window.Top(cache), plain, plain.top())
			checkList(t, "List", window.List(cache), plain, plain.list())
		}
	})
}

func checkList(t *rapid.T, name string, got profiles.List, plain twin, want []int) {
	same := func(item profiles.Item, r int) bool {
		return item.Rendition == r && item.Title == plain.catalog.TitleOf(r) &&
			near(item.Score, plain.preference[r]) && item.Cached == plain.cached.ContainsInt(r)
	}
	if !slices.EqualFunc(got.Items, want, same) {
		t.Fatalf("%s = %+v, want renditions %v", name, got.Items, want)
	}
	if !near(got.Distortion, plain.reported(want)) || !within([]float64{got.Distortion}, plain.query.Tolerance) {
		t.Fatalf("%s has distortion %v, want %v, within %v", name, got.Distortion, plain.reported(want), plain.query.Tolerance)
	}
}

// expand returns the renditions of a window, and counts its offers.
func expand(offers, spans []profiles.Span) (renditions []int, count int) {
	for _, span := range spans {
		for _, offer := range offers[span.First:span.End] {
			count++
			for r := offer.First; r < offer.End; r++ {
				renditions = append(renditions, int(r))
			}
		}
	}
	slices.Sort(renditions)
	return renditions, count
}

func TestOffersAgreeWithTwin(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		offers := w.ranker.Offers()
		for range viewersPerWorld {
			plain := newTwin(w, drawViewer(t, w.catalog))
			spans := windowOf(w.ranker, plain.viewer).AppendOffers([]profiles.Span{{}})
			if spans[0] != (profiles.Span{}) {
				t.Fatalf("the span that was there became %v", spans[0])
			}
			for i, span := range spans[1:] {
				if span.First < spans[i].End || span.First >= span.End {
					t.Fatalf("spans %v do not rise", spans[1:])
				}
			}
			got, count := expand(offers, spans)
			if want := plain.window(); !slices.Equal(got, want) {
				t.Fatalf("window = %v, want %v", got, want)
			}
			titles := slices.CompactFunc(got, func(a, b int) bool { return w.catalog.TitleOf(a) == w.catalog.TitleOf(b) })
			if count != len(titles) {
				t.Fatalf("%d offers for %d titles", count, len(titles))
			}
		}
	})
}

func TestWorstListOfAWindowIsWithinTolerance(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		plain := newTwin(w, drawViewer(t, w.catalog))
		window, _ := expand(w.ranker.Offers(), windowOf(w.ranker, plain.viewer).AppendOffers(nil))
		lowest := slices.CompactFunc(window, func(a, b int) bool { return w.catalog.TitleOf(a) == w.catalog.TitleOf(b) })
		slices.SortFunc(lowest, plain.compare)
		worst := lowest[len(lowest)-len(plain.top()):]
		if distortion := plain.distortion(worst); distortion > plain.query.Tolerance+roundingError {
			t.Fatalf("list %v has distortion %v, above %v", worst, distortion, plain.query.Tolerance)
		}
	})
}

func TestQueriesOutOfRangeCountAsTheNearestInRange(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		v := drawViewer(t, w.catalog)
		list := func(count int, tolerance float64) profiles.List {
			v.query.Count, v.query.Tolerance = count, tolerance
			return windowOf(w.ranker, v).List(w.ranker.Cache(w.cached))
		}
		for name, lists := range map[string][2]profiles.List{
			"negative count":     {list(-1, 0.1), {}},
			"huge count":         {list(math.MaxInt, 0.1), list(len(w.catalog.Titles()), 0.1)},
			"negative tolerance": {list(3, -1), list(3, 0)},
			"NaN tolerance":      {list(3, math.NaN()), list(3, 0)},
		} {
			if !reflect.DeepEqual(lists[0], lists[1]) {
				t.Errorf("%s gives %+v, want %+v", name, lists[0], lists[1])
			}
		}
	})
}

// The second title is worth exactly half of the first, however low both score.
func TestWindowHoldsAListExactlyAtTheTolerance(t *testing.T) {
	c, err := catalog.New([]catalog.Title{
		{ID: "1", Genres: []string{"Drama"}, Renditions: []catalog.Rendition{{Resolution: 720, Size: 1}}},
		{ID: "2", Genres: []string{"Drama"}, Renditions: []catalog.Rendition{{Resolution: 480, Size: 1}}},
		{ID: "3", Genres: []string{"Horror"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	ranker := profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	cache := ranker.Cache(bitmapOf([]int{1}))
	for stars := float32(0.125); stars <= 5; stars += 0.125 {
		list := windowOf(ranker, viewer{
			profiles.Profile{Ratings: profiles.History{{Title: 0, Value: stars}, {Title: 2, Value: 5}}},
			profiles.Query{Device: 720, Count: 1, Tolerance: 0.5, IncludeSeen: true},
		}).List(cache)
		if !list.Items[0].Cached || !near(list.Distortion, 0.5) || list.Distortion > 0.5 {
			t.Errorf("%v stars: got %+v, want the cached title at distortion 0.5", stars, list)
		}
	}
}

// Only the seen title has a score to speak of, and the other two differ by half.
func TestTheToleranceHoldsAmongTinyScores(t *testing.T) {
	var titles []catalog.Title
	for _, id := range []string{"1", "2", "3"} {
		titles = append(titles, catalog.Title{ID: id, Renditions: []catalog.Rendition{{Resolution: 720, Size: 1}}})
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	ranker := profiles.NewRanker(c, profiles.NewGivenModel(c, nil), nil)
	list := windowOf(ranker, viewer{
		profiles.Profile{Ratings: profiles.History{{Title: 0}}, Scores: []profiles.Scored{{Title: 0, Value: 1}, {Title: 1, Value: 2e-14}, {Title: 2, Value: 1e-14}}},
		profiles.Query{Device: 720, Count: 1, Tolerance: 0.1},
	}).List(ranker.Cache(bitmapOf([]int{2})))
	if list.Items[0].Title != 1 {
		t.Errorf("got %+v, want the title that is not cached", list)
	}
}
