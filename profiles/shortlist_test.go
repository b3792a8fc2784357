package profiles_test

import (
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// largerWorld has more titles than a model scores one by one, with series and rules among them.
func largerWorld(t *testing.T, random *rand.Rand) (*profiles.Ranker, []profiles.History) {
	titles := make([]catalog.Title, 1500)
	for i := range titles {
		id := strconv.Itoa(i)
		titles[i] = catalog.Title{ID: id, Renditions: catalog.SimulateRenditions(id, 1), MinAge: 18 * (random.IntN(8) / 7)}
		for genre := range 8 {
			if random.IntN(2+2*genre) == 0 {
				titles[i].Genres = append(titles[i].Genres, "genre "+strconv.Itoa(genre))
			}
		}
		if i%10 < 3 {
			titles[i].Series, titles[i].Episode = strconv.Itoa(i/10), i%10+1
		}
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	popular, histories := rand.NewZipf(random, 1.1, 20, uint64(len(titles)-1)), make([]profiles.History, 150)
	for u := range histories {
		var ratings []profiles.Rating
		for range 1 + random.IntN(50) {
			ratings = append(ratings, profiles.Rating{TitleID: strconv.FormatUint(popular.Uint64(), 10), Value: float32(1 + random.IntN(5)), Time: 1 + random.Int64N(1e7)})
		}
		histories[u] = profiles.NewHistory(c, ratings)
	}
	trained, err := profiles.TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	return profiles.NewRanker(c, trained.Model(c), nil), histories
}

func TestAShortlistGivesTheWholeTastesListOrSaysThatItMayNot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ranker, histories := largerWorld(t, random)
	c := ranker.Catalog()
	some := func(count, among int) *roaring.Bitmap {
		set := roaring.New()
		for range count {
			set.AddInt(random.IntN(1 + random.IntN(among)))
		}
		return set
	}
	var whole, restored profiles.Taste
	exact, asked := map[string]int{}, 0
	for _, history := range histories {
		planned := some([]int{5, 60, 900}[random.IntN(3)], c.NumRenditions())
		depth := profiles.Depth{
			Count: 1 + random.IntN(8), GenreCount: random.IntN(6), Cached: ranker.Cache(planned),
			IncludeSeen: random.IntN(4) == 0, MostCohorts: []int{0, 0, 40}[random.IntN(3)],
		}
		caches := []*profiles.Cache{
			depth.Cached, ranker.CacheWithin(depth.Cached, roaring.AndNot(planned, some(300, c.NumRenditions()))),
			ranker.CacheWithin(depth.Cached, some(100, c.NumRenditions())),
		}
		ranker.Score(profiles.Profile{Ratings: history}, &whole)
		ranker.Restore(ranker.Shorten(&whole, depth), &restored)
		for range 60 {
			q := profiles.Query{
				Device: c.Ladder()[random.IntN(4)], Count: 1 + random.IntN(8), Tolerance: 0.3 * random.Float64(),
				PositionDecay: 0.8 * float64(random.IntN(2)), IncludeSeen: depth.IncludeSeen != (random.IntN(20) == 0),
				Clearance: catalog.Clearance{AgeLimited: random.IntN(4) == 0}, Exclude: some(random.IntN(20), 100),
				Genres: []int{random.IntN(8), random.IntN(8)}[:random.IntN(3)], AllGenres: []int{random.IntN(8)}[:random.IntN(6)/5],
			}
			cache := caches[random.IntN(len(caches))]
			asked++
			for name, take := range map[string]func(*profiles.Window, *profiles.Cache) profiles.List{
				"Top": (*profiles.Window).Top, "List": (*profiles.Window).List, "Ordered": (*profiles.Window).Ordered,
			} {
				window := ranker.Window(&restored, q)
				if got, want := take(window, cache), take(ranker.Window(&whole, q), cache); window.Exact() {
					if exact[name]++; !reflect.DeepEqual(got, want) {
						t.Fatalf("%s for %+v at depth %+v:\n got %+v\nwant %+v", name, q, depth, got, want)
					}
				}
			}
		}
	}
	for _, name := range []string{"Top", "List", "Ordered"} {
		if exact[name] < asked/10 || exact[name] == asked {
			t.Errorf("%s is exact for %d of %d queries, so one of the two outcomes is hardly tested", name, exact[name], asked)
		}
	}
}
