package profiles

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

// today is the last day of the made-up histories, long before any clock's.
const today = 1_000_000_000

// shelf returns titles with the ids from 0, of which the even ones are comedies and the odd ones dramas.
func shelf(t rapid.TB, count int, change func(titles []catalog.Title)) *catalog.Catalog {
	titles := make([]catalog.Title, count)
	for i := range titles {
		titles[i] = catalog.Title{
			ID: strconv.Itoa(i), Genres: []string{[]string{"Comedy", "Drama"}[i%2]},
			Renditions: []catalog.Rendition{{Resolution: 720, Size: 1}},
		}
	}
	if change != nil {
		change(titles)
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// watched returns the history of titles that were played in this order, an hour apart, up to a time.
func watched(end int64, titles ...int) History {
	var log []Played
	for i, title := range titles {
		log = append(log, Played{Title: int32(title), Seconds: -1, Time: end - int64(len(titles)-1-i)*3600})
	}
	return History(nil).WithPlays(log)
}

func trainRanker(t testing.TB, c *catalog.Catalog, histories []History) *Ranker {
	h, err := TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	return NewRanker(c, h.Model(c), countViewers(len(c.Titles()), histories))
}

func bestTitles(r *Ranker, history History, count int) (titles []int) {
	var taste Taste
	r.Score(Profile{Ratings: history}, &taste)
	for _, item := range r.Window(&taste, Query{Device: 720, Count: count}).Top(nil).Items {
		titles = append(titles, item.Title)
	}
	return titles
}

func TestNextTitleWeightsAreTheRidgeRegression(t *testing.T) {
	const titles, pause = 9, 5
	c, histories := shelf(t, titles, nil), RandomHistories(1, 300, titles)
	slots := positions(titles, []int32{0, 1, 2, 3, 4, 5, 6, 7, 8})
	b := blend{blendFacts: blendFacts{Titles: make([]string, titles), Head: titles}}
	if err := b.learnOrder(t.Context(), newEventLog(t.Context(), histories, slots, countViewers(len(c.Titles()), histories), pause)); err != nil {
		t.Fatal(err)
	}

	gram, cross := mat.NewDense(titles, titles, nil), mat.NewDense(titles, titles, nil)
	for _, history := range histories {
		events := appendInOrder(nil, history, slots)
		for target := 1; target < len(events); target++ {
			before, next, weight := mat.NewVecDense(titles, nil), mat.NewVecDense(titles, nil), 1/fading
			for source := target - 1; source >= 0; source-- {
				weight *= float64(link(events[source], events[source+1], pause))
				before.SetVec(int(events[source].Title), weight)
			}
			next.SetVec(int(events[target].Title), 0.6+0.4*liking(events[target].Value))
			gram.RankOne(gram, 1, before, before)
			cross.RankOne(cross, 1, before, next)
		}
	}
	for i := range titles {
		gram.Set(i, i, gram.At(i, i)+nextRidge)
	}
	var want mat.Dense
	if err := want.Solve(gram, cross); err != nil {
		t.Fatal(err)
	}
	for from, row := range b.rows[nextPart] {
		if len(row) != titles-1 {
			t.Fatalf("title %d has %d weights", from, len(row))
		}
		for _, e := range row {
			if want := want.At(from, int(e.Column)); math.Abs(float64(e.Weight)-want) > 0.005*math.Abs(want)+1e-5 {
				t.Errorf("the weight from %d to %d is %v, want %v", from, e.Column, e.Weight, want)
			}
		}
	}
}

// Each run of six titles has four viewers, so most lie far beyond the head.
func TestEveryTitleWithEvidenceLeadsToTheNext(t *testing.T) {
	const runs, length = 400, 6
	var histories []History
	for viewer := range 4 * runs {
		first := viewer % runs * length
		histories = append(histories, watched(today-int64(viewer)*secondsInDay, first, first+1, first+2, first+3, first+4, first+5))
	}
	r := trainRanker(t, shelf(t, runs*length, nil), histories)
	for first := 0; first < runs*length; first += 13 * length {
		if got := bestTitles(r, watched(today, first, first+1, first+2), 1); got[0] != first+3 {
			t.Errorf("after title %d comes %d", first+2, got[0])
		}
	}
}

// inFashion returns viewers of 60 days. Each day, half of the plays go to the title of that week, if fashion is set.
func inFashion(fashion bool) (histories []History) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		var log []Played
		for range 5 {
			age := random.Int64N(60 * secondsInDay)
			title := 10 + int32(90*random.Float64()*random.Float64())
			if fashion && random.IntN(2) == 0 {
				title = int32((age + 2*secondsInDay) / (9 * secondsInDay))
			}
			log = append(log, Played{Title: title, Seconds: -1, Time: today - age})
		}
		histories = append(histories, History(nil).WithPlays(log))
	}
	return histories
}

func TestTrendCountsOnlyWhereDemandMoves(t *testing.T) {
	c := shelf(t, 100, nil)
	if steady := trainRanker(t, c, inFashion(false)); steady.model.(*blendModel).Trending {
		t.Error("a trend was found in steady demand")
	}
	stray := History{{Title: 99, Value: 5, Time: today + 900*secondsInDay}}
	r := trainRanker(t, c, append(inFashion(true), stray))
	known, stranger := bestTitles(r, watched(today, 50), 1), bestTitles(r, nil, 1)
	if prior := r.layout.Prior; known[0] != 0 || stranger[0] != 0 || prior[0] != slices.Max(prior) || prior[0] < 5*prior[3] {
		t.Errorf("title 0 is in fashion, but a viewer gets %v, a stranger %v, and the priors begin %v", known, stranger, prior[:7])
	}
}

func TestTrainingIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	c, histories := shelf(t, 100, nil), inFashion(true)
	want := trainRanker(t, c, histories).model.(*blendModel).blend
	runtime.GOMAXPROCS(5)
	if got := trainRanker(t, c, histories).model.(*blendModel).blend; !reflect.DeepEqual(got, want) {
		t.Error("five cores give another model than one")
	}
}

func TestGivenUpPlayIsWeakEvidence(t *testing.T) {
	var histories []History
	for viewer := range 20 {
		first := viewer % 2 * 10
		histories = append(histories, watched(today, first, first+2, first+4))
	}
	r := trainRanker(t, shelf(t, 200, nil), histories)
	history := watched(today-3600, 0).WithPlays([]Played{{Title: 10, Seconds: 20, Time: today}})
	if got := bestTitles(r, history, 2); !slices.Equal(got, []int{2, 4}) {
		t.Errorf("got %v, want the titles that follow the finished play", got)
	}
}

func TestNewTitleIsShownToSomeWhoLikeItsKind(t *testing.T) {
	const viewers, premiere = 400, 40
	random, histories := rand.New(rand.NewPCG(2, 2)), make([]History, viewers)
	for u := range histories {
		titles := random.Perm(premiere / 2)[:6]
		for i := range titles {
			titles[i] = 2*titles[i] + u%2
		}
		histories[u] = watched(today-int64(u)*3600, titles...)
	}
	for name, c := range map[string]struct {
		titles int
		from   time.Time
		shown  bool
	}{
		"the only title without plays": {titles: premiere + 1, shown: true},
		"dated, in a back catalog":     {titles: 200, from: time.Unix(today-secondsInDay, 0), shown: true},
		"undated, in a back catalog":   {titles: 200},
		"dated long ago":               {titles: premiere + 1, from: time.Unix(today-100*secondsInDay, 0)},
	} {
		r := trainRanker(t, shelf(t, c.titles, func(titles []catalog.Title) { titles[premiere].AvailableFrom = c.from }), histories)
		var shown [2]int // to lovers of comedy, and of drama
		for u, history := range histories {
			if slices.Contains(bestTitles(r, history, 3), premiere) {
				shown[u%2]++
			}
		}
		if (shown[0] > 0) != c.shown || shown[0] > viewers/10 || shown[1] > 0 {
			t.Errorf("%s: the comedy is shown to %d who like comedies and %d who do not", name, shown[0], shown[1])
		}
	}
}
