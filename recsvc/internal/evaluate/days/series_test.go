package days

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
)

// seriesFiles has viewers who begin a series on one of the first days, and go on with it on most
// days after. Each also plays a film a day. The last film is for a country in which nobody lives.
func seriesFiles(seed uint64) evaluatetest.Files {
	const series, episodes, films, viewers, days = 3, 12, 6, 200, 7
	files := evaluatetest.Files{"movies.csv": "movieId,title,genres,series,episode,countries\n", "renditions.csv": "movieId,resolution,size_bytes\n"}
	for title := range series*episodes + films + 1 {
		switch {
		case title < series*episodes:
			files["movies.csv"] += fmt.Sprintf("%d,Episode,Drama,Series %d,%d,\n", title, title/episodes, 1+title%episodes)
		case title < series*episodes+films:
			files["movies.csv"] += fmt.Sprintf("%d,Film,Drama,,,\n", title)
		default:
			files["movies.csv"] += fmt.Sprintf("%d,Film,Drama,,,PT\n", title)
		}
		files["renditions.csv"] += fmt.Sprintf("%d,720p,1GB\n", title)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	var plays []play
	for user := range viewers {
		next, begin := random.IntN(series)*episodes, catalog.Day(random.IntN(2))
		for day := begin; day < days; day++ {
			noon := dataset.StartOf(firstDay+day) + 12*60*60 + int64(user)
			plays = append(plays, play{user: user, title: series*episodes + random.IntN(films), time: noon - 7200})
			if random.Float64() < 0.9 {
				plays = append(plays, play{user: user, title: next, time: noon})
				next++
			}
		}
	}
	files["plays.csv"] = playsFile(plays)
	return files
}

func seriesExperiment(followRate float64) Experiment {
	e := Default()
	e.Days, e.FollowRate, e.Settings.Model, e.Settings.Capacity = 3, &followRate, "genre", 12e9
	return e
}

func TestCountingNextEpisodesRaisesTheHitRate(t *testing.T) {
	e, files := seriesExperiment(0), seriesFiles(1)
	result := run(t, e, files)
	without, ok := result.withoutNext()
	if !ok || without.PlanLead.Low <= 0 {
		t.Fatalf("the plan leads %s by %v", without.Policy, without.PlanLead)
	}
	evaluatetest.WantNear(t, "blind's hit rate, where nobody follows a list", result.Rows[1].HitRate.Value, result.Rows[0].HitRate.Value, 0.01)
	if !slices.ContainsFunc(result.Report().Tables, func(t report.Table) bool { return strings.HasPrefix(t.Heading, "Counting next episodes") }) {
		t.Error("the report does not show the difference")
	}

	e.Settings.NextEpisodes = false
	off := run(t, e, files)
	if _, ok := off.withoutNext(); ok || off.Rows[0].HitRate.Value != without.HitRate.Value {
		t.Errorf("with the setting off the hit rate is %v, and %s had %v", off.Rows[0].HitRate, without.Policy, without.HitRate)
	}
}

func TestPicksLeaveSeriesUnderWayAloneAndObeyTheRules(t *testing.T) {
	e := seriesExperiment(1)
	e.Settings.Count = 10
	reader := evaluatetest.Import(t, seriesFiles(2).Write(t)).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{})
	check(t, err)
	l, err := e.readLog(t.Context(), reader, d)
	check(t, err)
	w := e.worlds(reader, l)[0]
	check(t, w.live(t.Context(), l.days[0]))

	if len(w.planner.followed) == 0 {
		t.Fatal("no play was replaced")
	}
	for i, stored := range l.requests {
		was, is := l.title(stored.rendition), l.title(w.log.requests[i].rendition)
		if was.ID != is.ID && (was.Episode > 1 || is.Episode > 1 || len(is.Countries) > 0) {
			t.Fatalf("a play of %+v became one of %+v", was, is)
		}
	}
}

func TestListerKnowsWhatWasLeftUnfinished(t *testing.T) {
	files := evaluatetest.Files{
		"movies.csv": "movieId,title,genres,series,episode,duration_seconds\n1,One,Drama,Saga,1,1800\n2,Two,Drama,Saga,2,1800\n",
		"plays.csv":  "userId,movieId,timestamp,seconds\nana,1,1700000000,600\n",
	}
	reader := evaluatetest.Import(t, files.Write(t)).NewReader()
	defer reader.Close()
	known, err := dataset.Load(t.Context(), reader, dataset.Options{})
	check(t, err)
	l := newLister(&planned{known: known, settings: Default().Settings})
	wantAt := func(title, seconds int32) {
		t.Helper()
		if marks := profiles.Continuing(known.Catalog, l.profile("ana")); len(marks) != 1 || marks[0].Title != title || marks[0].Seconds != seconds {
			t.Errorf("the bookmarks are %v, want title %d at %d seconds", marks, title, seconds)
		}
	}
	wantAt(0, 600)
	l.notePlay("ana", "1", request{time: 1700100000, seconds: -1})
	wantAt(1, 0)
	l.notePlay("ana", "2", request{time: 1700200000, seconds: 300})
	wantAt(1, 300)
}
