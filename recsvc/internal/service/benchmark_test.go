package service_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// BenchmarkTitleWrite reports a title write's time over a rating write's, with the default model at 62,000 titles.
// Each round has a burst of both kinds, which includes the steps that fall within it, and then one of each with a list after it.
func BenchmarkTitleWrite(b *testing.B) {
	const users, burst = 2000, 100
	f := newFixture(b, sample.Size{Users: users, Titles: 62_000, Ratings: 300_000})
	f.plan("hybrid")
	rs, titles, serial := records.New(f.Service), f.warm().Catalog().Titles(), 0
	user := func() string { return strconv.Itoa(1 + serial%users) }
	rate := func() {
		serial++
		f.apply(store.Change{PutRating: &profiles.Rating{UserID: user(), TitleID: titles[serial%len(titles)].ID, Value: 4}})
	}
	recommend := func() {
		_, err := f.snapshot().Recommend(user(), lists.Query{})
		check(b, err)
	}
	timed := func(total *time.Duration, times int, work func()) {
		start := time.Now()
		for range times {
			work()
		}
		*total += time.Since(start)
	}
	for _, kind := range []string{"edit", "new"} {
		put := func() {
			serial++
			t := titles[serial*7919%len(titles)]
			if t.Name = strconv.Itoa(serial); kind == "new" {
				t.ID = "0" + t.ID
			}
			_, _, err := rs.PutTitle(b.Context(), "", t.ID, records.Title{Title: t})
			check(b, err)
		}
		b.Run(kind, func(b *testing.B) {
			var ratings, writes, burstSteps, ratingAndList, write, list time.Duration
			for b.Loop() {
				timed(&ratings, burst, rate)
				timed(&writes, burst, put)
				timed(&burstSteps, 1, recommend)
				timed(&ratingAndList, 1, func() { rate(); recommend() })
				timed(&write, 1, put)
				timed(&list, 1, recommend)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ratings.Seconds()*1000/burst/float64(b.N), "ms/rating")
			b.ReportMetric(writes.Seconds()/ratings.Seconds(), "title/rating")
			b.ReportMetric((writes+burstSteps).Seconds()/ratings.Seconds(), "title/rating-with-step")
			b.ReportMetric((write+list).Seconds()/ratingAndList.Seconds(), "title/rating-each-with-list")
			b.ReportMetric(list.Seconds()*1000/float64(b.N), "ms-until-served")
		})
	}
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			check(b, f.Reload())
		}
	})
}
