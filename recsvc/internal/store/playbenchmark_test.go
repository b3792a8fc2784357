package store

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var benchPlays = flag.Int("plays", 2_500_000, "how many plays BenchmarkDayAddedToManyPlays begins with")

// processorSeconds returns the processor time that run takes, Badger's background work included.
func processorSeconds(b *testing.B, run func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	run()
	return (used() - before).Seconds()
}

// A playGenerator makes days of plays whose users and titles come in random order.
type playGenerator struct {
	random            *rand.Rand
	userIDs, titleIDs []string
	day               int64
}

func (g *playGenerator) nextDay(plays int) []profiles.Play {
	day := make([]profiles.Play, plays)
	for i := range day {
		day[i] = profiles.Play{
			UserID:  pick(g.random, g.userIDs...),
			TitleID: pick(g.random, g.titleIDs...),
			Time:    firstPlayTime + g.day*daySeconds + g.random.Int64N(daySeconds),
			Seconds: new(g.random.Int32N(7200)),
		}
	}
	g.day++
	return day
}

func importGenerated(b *testing.B, s *Store, g *playGenerator, days, playsPerDay int, add func(*Import, profiles.Play) error) {
	im := s.NewImport()
	for range days {
		for _, p := range g.nextDay(playsPerDay) {
			if err := add(im, p); err != nil {
				b.Fatal(err)
			}
		}
	}
	_, err := im.Commit(b.Context())
	check(b, err)
}

// BenchmarkDayAddedToManyPlays imports a year of plays, and then adds days to it: by import, and in
// batches of 1,000. Costs are in processor time. An imported day is compared with one that is added to only
// a month of plays, and the year's import with that of as many ratings.
func BenchmarkDayAddedToManyPlays(b *testing.B) {
	const year, month, importedDays, batchPlays, usersRead = 365, 30, 10, 1000, 5000
	playsPerDay := *benchPlays / year
	g := &playGenerator{random: rand.New(rand.NewPCG(1, 2))}
	for user := range *benchPlays/ratingsPerUser + 1 {
		g.userIDs = append(g.userIDs, strconv.Itoa(1+user))
	}
	var titles []catalog.Title
	for title := range benchTitles {
		g.titleIDs = append(g.titleIDs, benchTitleID(title))
		titles = append(titles, catalog.Title{ID: benchTitleID(title), Name: "A title"})
	}
	c, err := catalog.New(titles)
	check(b, err)
	asRating := func(im *Import, p profiles.Play) error {
		return im.Rating(profiles.Rating{UserID: p.UserID, TitleID: p.TitleID, Value: 4, Time: p.Time})
	}
	for b.Loop() {
		s, young, rated := newStore(b), newStore(b), newStore(b)
		importDays := func(into *Store) float64 {
			return processorSeconds(b, func() {
				for range importedDays {
					importGenerated(b, into, g, 1, playsPerDay, (*Import).Play)
				}
			})
		}
		readUsers := func() {
			for range usersRead {
				reader := s.NewReader()
				_, _, err := reader.PlayLog(pick(g.random, g.userIDs...), c)
				reader.Close()
				check(b, err)
			}
		}
		ratings := processorSeconds(b, func() { importGenerated(b, rated, g, year, playsPerDay, asRating) })
		importGenerated(b, young, g, month, playsPerDay, (*Import).Play)
		importedIntoMonth := importDays(young)
		all := processorSeconds(b, func() { importGenerated(b, s, g, year, playsPerDay, (*Import).Play) })
		readBefore := processorSeconds(b, readUsers)
		imported := importDays(s)
		posted := processorSeconds(b, func() {
			for batch := range slices.Chunk(g.nextDay(playsPerDay), batchPlays) {
				_, err := s.Apply(b.Context(), Change{AddPlays: batch})
				check(b, err)
			}
		})
		readAfter := processorSeconds(b, readUsers)
		scanned := processorSeconds(b, func() {
			reader := s.NewReader()
			defer reader.Close()
			check(b, reader.EachPlayLog(b.Context(), c, func(string, []profiles.Played) error { return nil }))
		})
		b.ReportMetric(all, "year-s")
		b.ReportMetric(all/ratings, "year/ratings")
		b.ReportMetric(imported/importedDays/all, "imported-day/year")
		b.ReportMetric(imported/importedIntoMonth, "day-on-year/day-on-month")
		b.ReportMetric(posted/all, "posted-day/year")
		b.ReportMetric(scanned/all, "scan/year")
		b.ReportMetric(readAfter/usersRead*1e6, "user-µs")
		b.ReportMetric(readAfter/readBefore, "user-after/before")
	}
}
