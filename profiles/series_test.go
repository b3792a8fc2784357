package profiles_test

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// withSeriesAndRules makes episodes of most of a world's titles, and gives some of them rules. Its model must be drawn again.
func withSeriesAndRules(t *rapid.T, c *catalog.Catalog) *catalog.Catalog {
	titles := slices.Clone(c.Titles())
	for i := range titles {
		title := &titles[i]
		title.Series = rapid.SampledFrom([]string{"", "a", "b", "c", "d", "e", "f", ""}).Draw(t, "series")
		title.Season, title.Episode = rapid.IntRange(0, 1).Draw(t, "season"), rapid.IntRange(0, 4).Draw(t, "episode")
		title.MinAge = rapid.SampledFrom([]int{0, 0, 12, 18}).Draw(t, "age")
		title.Countries = drawSubset(t, "country", 5, "BR", "PT")
	}
	changed, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	return changed
}

func forEachModelWithSeries(t *testing.T, property func(*rapid.T, world, viewer)) {
	for name, drawModel := range map[string]func(*rapid.T, *catalog.Catalog) profiles.Model{
		"genre": drawGenreModel, "hybrid": drawHybridModel, "given": drawGivenModel,
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			w := drawWorld(t, drawGenreModel)
			w.catalog = withSeriesAndRules(t, w.catalog)
			w.ranker = profiles.NewRanker(w.catalog, drawModel(t, w.catalog), w.viewCounts)
			for range viewersPerWorld {
				v := drawViewer(t, w.catalog)
				if name != "given" {
					v.profile.Scores = nil
				}
				v.query.AllGenres = drawNumbers(t, "needed genre", 8, len(w.catalog.Genres()))
				v.query.Clearance = catalog.Clearance{
					Country:  rapid.SampledFrom([]string{"", "BR", "JP"}).Draw(t, "viewer's country"),
					AgeLimit: rapid.SampledFrom([]int{0, 12, 17}).Draw(t, "age limit"), AgeLimited: rapid.Bool().Draw(t, "limited"),
				}
				property(t, w, v)
			}
		}))
	}
}

func mayWatch(viewer catalog.Clearance, title catalog.Title) bool {
	tooYoung := viewer.AgeLimited && viewer.AgeLimit < title.MinAge
	return !tooYoung && (title.Countries == nil || slices.Contains(title.Countries, viewer.Country))
}

func TestListsKeepTheRulesAndHoldTheEpisodeToPlayOnce(t *testing.T) {
	forEachModelWithSeries(t, func(t *rapid.T, w world, v viewer) {
		c, window, cache := w.catalog, windowOf(w.ranker, v), w.ranker.Cache(w.cached)
		for _, list := range []profiles.List{window.Top(cache), window.List(cache), window.Ordered(cache)} {
			met := map[string]bool{}
			for _, item := range list.Items {
				title := c.Titles()[item.Title]
				lacks := func(genre int) bool { return !slices.Contains(c.GenresOf(item.Title), genre) }
				now, _ := window.ToPlay(item.Title)
				entry := cmp.Or(title.Series, title.ID)
				if met[entry] || now != item.Title || !mayWatch(v.query.Clearance, title) || slices.ContainsFunc(v.query.AllGenres, lacks) {
					t.Fatalf("%+v is in %+v", title, list.Items)
				}
				met[entry] = true
			}
		}
	})
}

// A list takes the one rendition that is cached exactly if it is in the window.
func TestOffersHoldTheTitlesThatAListCanTake(t *testing.T) {
	forEachModelWithSeries(t, func(t *rapid.T, w world, v viewer) {
		window := windowOf(w.ranker, v)
		offered, _ := expand(w.ranker.Offers(), window.AppendOffers(nil))
		for rendition := range w.catalog.NumRenditions() {
			taken := slices.ContainsFunc(window.List(w.ranker.Cache(bitmapOf([]int{rendition}))).Items, func(item profiles.Item) bool { return item.Cached })
			if taken != slices.Contains(offered, rendition) {
				t.Fatalf("rendition %d is taken: %v, and the offers are %v", rendition, taken, offered)
			}
		}
	})
}

func TestDemandGoesOnlyToWhatTheViewerMayWatchAndBegin(t *testing.T) {
	forEachModelWithSeries(t, func(t *rapid.T, w world, v viewer) {
		demand, total := w.ranker.NewDemand(), 0.0
		demand.Add(windowOf(w.ranker, v), 1)
		newcomer := windowOf(w.ranker, viewer{})
		for rendition, plays := range demand.Plays() {
			title := w.catalog.TitleOf(rendition)
			opener, _ := newcomer.ToPlay(title)
			if total += plays; plays > roundingError && (opener != title || !mayWatch(v.query.Clearance, w.catalog.Titles()[title])) {
				t.Fatalf("%+v draws %v plays", w.catalog.Titles()[title], plays)
			}
		}
		if !near(total, 0) && !near(total, 1) {
			t.Fatalf("the plays add up to %v", total)
		}
	})
}

func TestARankingGivesTheListsOfTheGivenModel(t *testing.T) {
	forEachModelWithSeries(t, func(t *rapid.T, w world, v viewer) {
		if len(v.profile.Scores) == 0 {
			return
		}
		var taste profiles.Taste
		w.ranker.ScoreBy(w.ranker.NewRanking(v.profile.Scores), v.profile, &taste)
		got, want, cache := w.ranker.Window(&taste, v.query), windowOf(w.ranker, v), w.ranker.Cache(w.cached)
		for _, take := range []func(*profiles.Window, *profiles.Cache) profiles.List{
			(*profiles.Window).Top, (*profiles.Window).List, (*profiles.Window).Ordered,
		} {
			if got, want := take(got, cache), take(want, cache); !reflect.DeepEqual(got, want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestContinuing(t *testing.T) {
	renditions := []catalog.Rendition{{Resolution: 720, Size: 1}}
	var titles []catalog.Title
	for i, place := range [][2]int{{0, 1}, {1, 1}, {1, 2}, {1, 2}, {1, 5}, {1, 6}, {2, 1}} {
		titles = append(titles, catalog.Title{ID: strconv.Itoa(i), Series: "s", Season: place[0], Episode: place[1], Duration: 1000, Renditions: renditions})
	}
	titles[5].Renditions = nil
	titles = append(titles,
		catalog.Title{ID: "7", Duration: 6000, Renditions: renditions},
		catalog.Title{ID: "8", Renditions: renditions},
		catalog.Title{ID: "9", Series: "of one", Renditions: renditions})
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	play := func(title, seconds int32, time int64) profiles.Played {
		return profiles.Played{Title: title, Seconds: seconds, Time: time}
	}
	type log = []profiles.Played
	type marks = []profiles.Bookmark
	for name, example := range map[string]struct {
		log  log
		want marks
	}{
		"season 0 leads to season 1":       {log{play(0, -1, 5)}, marks{{Title: 1, Time: 5}}},
		"a repeat and a gap are passed":    {log{play(2, 900, 5)}, marks{{Title: 4, Time: 5}}},
		"so is an episode off offer":       {log{play(4, -1, 5)}, marks{{Title: 6, Time: 5}}},
		"and one that has been seen":       {log{play(2, -1, 1), play(1, -1, 5)}, marks{{Title: 4, Time: 5}}},
		"an unfinished episode is resumed": {log{play(1, 899, 5)}, marks{{Title: 1, Seconds: 899, Time: 5}}},
		"unless the viewer has moved on":   {log{play(1, 300, 5), play(2, -1, 6)}, marks{{Title: 4, Time: 6}}},
		"of one time, the furthest counts": {log{play(4, -1, 5), play(1, -1, 5)}, marks{{Title: 6, Time: 5}}},
		"finished series are over":         {log{play(6, -1, 5), play(9, -1, 5)}, nil},
		"the latest play of a film counts": {log{play(7, 600, 1), play(7, 5900, 2)}, nil},
		"a film needs a duration":          {log{play(8, 600, 1)}, nil},
		"the latest comes first":           {log{play(0, -1, 1), play(7, 600, 2)}, marks{{Title: 7, Seconds: 600, Time: 2}, {Title: 1, Time: 1}}},
	} {
		profile := profiles.Profile{Ratings: profiles.History{}.WithPlays(example.log), Unfinished: profiles.Unfinished(c, example.log)}
		if got := profiles.Continuing(c, profile); !slices.Equal(got, example.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, example.want)
		}
	}
}

// No two of these viewers share an episode, so only pooling can link the series.
func TestTheModelPoolsASeriesEvidence(t *testing.T) {
	const episodes = 30
	var titles []catalog.Title
	for _, series := range []string{"a", "b", "c", "d"} {
		for episode := range episodes {
			titles = append(titles, catalog.Title{
				ID: strconv.Itoa(len(titles)), Series: series, Episode: episode + 1, Renditions: []catalog.Rendition{{Resolution: 720, Size: 1}},
			})
		}
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	var histories []profiles.History
	for episode := range int32(episodes) {
		for _, pair := range [][2]int32{{0, 3}, {1, 2}} {
			histories = append(histories, profiles.History{{Title: pair[0]*episodes + episode, Value: 5}, {Title: pair[1]*episodes + episode, Value: 5}})
		}
	}
	trained, err := profiles.TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	fan := viewer{profiles.Profile{Ratings: profiles.History{{Title: 7, Value: 5}}}, profiles.Query{Device: 720, Count: 2}}
	var got []int
	for _, item := range windowOf(profiles.NewRanker(c, trained.Model(c), nil), fan).Top(nil).Items {
		got = append(got, item.Title)
	}
	if slices.Sort(got); !slices.Equal(got, []int{8, 3 * episodes}) {
		t.Errorf("got titles %v, want the next episode of a and the first of d", got)
	}
}
