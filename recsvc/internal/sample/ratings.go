package sample

import (
	"iter"
	"math"
	"math/rand/v2"
)

const (
	// firstYear is the year of the earliest ratings.
	firstYear = 2015
	// meanStay is the mean time from a user's first rating to the last, in seconds.
	meanStay = 2 * 365 * 24 * 60 * 60

	// A user watches by a main taste, by a side taste, and for the rest what anyone watches.
	mainShare, sideShare = 0.65, 0.2
	// maxTries bounds the search for a title that a user has not rated yet.
	maxTries = 64

	// These make up a rating, in stars; the last two are standard deviations.
	baseStars, starsPerAffinity, generosityGap, noise = 3.05, 0.55, 0.35, 0.65
)

type rating struct {
	title     int
	halfStars byte
	time      int64
}

// A rater draws the histories of one user after another.
type rater struct {
	*world
	random    *rand.Rand
	user      int32   // counts from 1
	lastRater []int32 // by title
	// main and side are the latest user's tastes.
	main, side *taste
}

func newRater(w *world) *rater {
	return &rater{world: w, random: w.random(ratingStream), lastRater: make([]int32, w.Titles)}
}

// history draws the next user's ratings of count distinct titles, in order of time.
func (r *rater) history(count int) iter.Seq[rating] {
	return func(yield func(rating) bool) {
		r.user++
		main, side := r.anyTaste(r.random), r.anyTaste(r.random)
		r.main, r.side = main, side
		generosity := generosityGap * r.random.NormFloat64()
		period := float64(newYear(lastYear+1) - newYear(firstYear))
		stay := min(r.random.ExpFloat64()*meanStay, period)
		start := float64(newYear(firstYear)) + r.random.Float64()*(period-stay)
		for i := range count {
			now := int64(start + stay*(float64(i)+r.random.Float64())/float64(count))
			title := r.choose(main, side, now)
			r.lastRater[title] = r.user
			affinity := (mainShare*main.affinity[title] + sideShare*side.affinity[title]) / (mainShare + sideShare)
			stars := baseStars + r.titles[title].quality + starsPerAffinity*float64(affinity) +
				generosity + noise*r.random.NormFloat64()
			if !yield(rating{title: title, halfStars: byte(min(max(math.Round(2*stars), 1), 10)), time: now}) {
				return
			}
		}
	}
}

func (w *world) anyTaste(random *rand.Rand) *taste { return &w.tastes[random.IntN(numTastes)] }

// tasteOfMood draws the taste by which a user chooses one title.
func (w *world) tasteOfMood(random *rand.Rand, main, side *taste) *taste {
	switch mood := random.Float64(); {
	case mood > mainShare+sideShare:
		return w.anyTaste(random)
	case mood > mainShare:
		return side
	}
	return main
}

// choose draws a title that is out by now and that the user has not rated.
// A user who has seen nearly all that appeals takes any unrated title, out or not.
func (r *rater) choose(main, side *taste, now int64) int {
	for range maxTries {
		taste := r.tasteOfMood(r.random, main, side)
		if title := taste.watches.Draw(r.random); r.lastRater[title] != r.user && r.titles[title].released <= now {
			return title
		}
	}
	title := r.random.IntN(r.Titles)
	for r.lastRater[title] == r.user {
		title = (title + 1) % r.Titles
	}
	return title
}
