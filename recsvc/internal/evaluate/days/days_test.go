package days

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

const firstDay catalog.Day = 19800

const (
	titles = 10
	users  = 12
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type play struct {
	user, title int
	time        int64
}

// drawPlays returns plays in order of time, of titles whose popularity shifts by the day.
func drawPlays(seed uint64, days, perDay int) (plays []play) {
	random := rand.New(rand.NewPCG(seed, 0))
	for day := range days {
		for i := range perDay {
			title := 1 + (day/2+min(random.IntN(titles), random.IntN(titles)))%titles
			plays = append(plays, play{user: 1 + random.IntN(users), title: title, time: dataset.StartOf(firstDay+catalog.Day(day)) + int64(i)*60})
		}
	}
	return plays
}

func playsFile(plays []play) string {
	var text strings.Builder
	text.WriteString("userId,movieId,timestamp\n")
	for _, p := range plays {
		fmt.Fprintf(&text, "%d,%d,%d\n", p.user, p.title, p.time)
	}
	return text.String()
}

// filesOf gives each title one rendition, of so many gigabytes.
func filesOf(plays []play, size func(title int) int) evaluatetest.Files {
	files := evaluatetest.Files{"plays.csv": playsFile(plays), "movies.csv": "movieId,title,genres\n", "renditions.csv": "movieId,resolution,size_bytes\n"}
	for title := 1; title <= titles; title++ {
		files["movies.csv"] += fmt.Sprintf("%d,Title %d,Genre%d\n", title, title, title%3)
		files["renditions.csv"] += fmt.Sprintf("%d,720p,%dGB\n", title, size(title))
	}
	return files
}

func oneGigabyte(int) int { return 1 }

func run(t *testing.T, e Experiment, files evaluatetest.Files) Result {
	t.Helper()
	reader := evaluatetest.Import(t, files.Write(t)).NewReader()
	defer reader.Close()
	result, err := e.Run(t.Context(), reader, nil)
	check(t, err)
	return result
}

// The plan for a day must be, to the last figure, that of a refresh on a store which ends the day before.
func TestNoLaterDayLeaksIntoAPlan(t *testing.T) {
	const today = firstDay + 6
	midnight := dataset.StartOf(today)
	before := drawPlays(1, 6, 40)
	// The later events begin at the very first second, and bring new users and a new title.
	all := slices.Clone(before)
	for i := range 500 {
		all = append(all, play{user: 1 + i%(2*users), title: titles + i%2, time: midnight + int64(i)*600})
	}
	ratings := fmt.Sprintf("userId,movieId,rating,timestamp\n1,2,5,%d\n2,3,1,%d\n", midnight-1, midnight-5000)
	laterRatings := fmt.Sprintf("1,4,5,%d\n3,1,0.5,%d\n99,12,5,%d\n", midnight, midnight+1, midnight+2)
	views := fmt.Sprintf("movieId,date,region,views\n1,%s,north,9\n2,%s,north,7\n", today-1, today-1)
	laterViews := fmt.Sprintf("5,%s,north,900\n13,%s,north,900\n", today, today)

	for _, with := range []string{"a catalog", "implied titles", "views"} {
		past, whole := filesOf(before, oneGigabyte), filesOf(all, oneGigabyte)
		past["ratings.csv"], whole["ratings.csv"] = ratings, ratings+laterRatings
		settings := plans.Defaults()
		settings.Capacity = 4e9
		switch with {
		case "implied titles":
			settings.Capacity = 20e9
			for _, name := range []string{"movies.csv", "renditions.csv"} {
				delete(past, name)
				delete(whole, name)
			}
			whole["views.csv"] = "movieId,date,region,views\n" + laterViews
		case "views":
			past["views.csv"], whole["views.csv"] = views, views+laterViews
		}
		want, err := refresh.Job{Settings: settings}.Run(t.Context(), evaluatetest.Import(t, past.Write(t)))
		check(t, err)

		reader := evaluatetest.Import(t, whole.Write(t)).NewReader()
		d, err := dataset.Load(t.Context(), reader, settings.Loading())
		check(t, err)
		p := &planned{reader: reader, settings: settings, catalog: d.Catalog}
		check(t, p.begin(t.Context(), today))
		reader.Close()

		got := p.plan.Sites[0]
		got.SolveSeconds = want.Plan.Sites[0].SolveSeconds
		if !reflect.DeepEqual(got, want.Plan.Sites[0]) || len(got.Cached) == 0 {
			t.Errorf("with %s the replay planned\n%+v\nand a refresh\n%+v", with, got, want.Plan.Sites[0])
		}
	}
}

// plainCaches works out the baselines from the whole log, in the plainest way.
type plainCaches struct {
	plays    []play
	size     func(title int) int
	capacity int
}

func (c plainCaches) counts(first, end catalog.Day) (counts [titles + 1]int) {
	for _, p := range c.plays {
		if day := dataset.DayOf(p.time); day >= first && day < end {
			counts[p.title]++
		}
	}
	return counts
}

func (c plainCaches) lruHits(day catalog.Day) (hits int) {
	var held []int // the latest last
	for _, p := range c.plays {
		if slices.Contains(held, p.title) && dataset.DayOf(p.time) == day {
			hits++
		}
		held = append(slices.DeleteFunc(held, func(title int) bool { return title == p.title }), p.title)
		for c.sizeOf(held) > c.capacity {
			held = held[1:]
		}
	}
	return hits
}

func (c plainCaches) sizeOf(held []int) (size int) {
	for _, title := range held {
		size += c.size(title)
	}
	return size
}

// lastWeekHits takes, again and again, the title with the most plays for its cost that still fits.
func (c plainCaches) lastWeekHits(day catalog.Day, cost func(title int) int) (hits int) {
	lastWeek, today := c.counts(day-7, day), c.counts(day, day+1)
	for free := c.capacity; ; {
		best := 0
		for title := 1; title <= titles; title++ {
			if c.size(title) <= free && lastWeek[title]*cost(best) > lastWeek[best]*cost(title) {
				best = title
			}
		}
		if best == 0 {
			return hits
		}
		hits += today[best]
		free -= c.size(best)
		lastWeek[best] = 0
	}
}

// mostHits tries every set of titles.
func (c plainCaches) mostHits(day catalog.Day) (most int) {
	today := c.counts(day, day+1)
	for set := range 1 << titles {
		var size, hits int
		for title := 1; title <= titles; title++ {
			if set>>(title-1)&1 == 1 {
				size += c.size(title)
				hits += today[title]
			}
		}
		if size <= c.capacity {
			most = max(most, hits)
		}
	}
	return most
}

func TestBaselinesAgreeWithBruteForce(t *testing.T) {
	sizes := map[string]func(int) int{"equal": oneGigabyte, "unequal": func(title int) int { return 1 << (title % 3) }}
	for name, size := range sizes {
		const perDay = 25
		// After a gap of over a week, the LRU cache holds only what the log keeps of older plays.
		plays := slices.DeleteFunc(drawPlays(2, 24, perDay), func(p play) bool {
			day := dataset.DayOf(p.time) - firstDay
			return day >= 5 && day < 14
		})
		plain, e := plainCaches{plays: plays, size: size, capacity: 6}, Default()
		e.Days, e.Settings.Model, e.Settings.Capacity = 11, "genre", 6e9
		e.FollowRate = new(0.0)
		result := run(t, e, filesOf(plays, size))
		for _, row := range result.Rows[2:] {
			if len(row.Days) != 10 || row.Plays != 10*perDay {
				t.Fatalf("%s has %d days and %d plays", row.Policy, len(row.Days), row.Plays)
			}
			var total float64
			for _, d := range row.Days {
				var want, slack int
				switch row.Policy {
				case "lru":
					want = plain.lruHits(d.Day)
				case "last-week":
					want = plain.lastWeekHits(d.Day, oneGigabyte)
				case "last-week-per-byte":
					want = plain.lastWeekHits(d.Day, size)
				case "hindsight":
					want = plain.mostHits(d.Day)
					if today := plain.counts(d.Day, d.Day+1); name == "unequal" {
						slack = slices.Max(today[:])
					}
				}
				hits := d.HitRate.Value * perDay
				total += hits
				if hits > float64(want)+1e-9 || hits < float64(want-slack)-1e-9 {
					t.Errorf("%s sizes, %s, %s: %v hits, want %d", name, row.Policy, d.Day, hits, want)
				}
			}
			evaluatetest.WantNear(t, row.Policy+"'s hit rate", row.HitRate.Value, total/float64(row.Plays), 1e-9)
			evaluatetest.WantNear(t, "the lead over "+row.Policy, row.PlanLead.Value, result.Rows[0].HitRate.Value-row.HitRate.Value, 1e-9)
		}
	}
}

func TestAnySiteInReachServesAPlay(t *testing.T) {
	var plays []play
	for day := range catalog.Day(2) {
		for i := range int64(500) {
			for user := 1; user <= 3; user++ {
				plays = append(plays, play{user: user, title: min(user, 2), time: dataset.StartOf(firstDay+day) + i})
			}
		}
		plays = append(plays, play{user: 3, title: 1, time: dataset.StartOf(firstDay+day) + 600})
	}
	files := filesOf(plays, oneGigabyte)
	files["sites.yaml"] = "sites:\n  - {name: east, servers: [{name: a, capacity: 1GB}]}\n  - {name: west, servers: [{name: b, capacity: 1GB}]}\n"
	files["users.csv"] = "userId,max_resolution,recommendation_weight,site\n1,720p,0,east\n2,720p,0,west\n3,720p,0,west|east\n"
	e := Default()
	e.Site = "west"
	for _, row := range run(t, e, files).Rows {
		want := 1.0
		if row.Policy == "blind" { // It plans each site on its own, so both hold title 2.
			want = 1000.0 / 1001
		}
		if row.Plays != 1001 || row.HitRate.Value != want {
			t.Errorf("%s served %v of %d plays, want %v of 1001", row.Policy, row.HitRate.Value, row.Plays, want)
		}
	}
}
