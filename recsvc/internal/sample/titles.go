package sample

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

const oldestYear, lastYear = 1920, 2024

type title struct {
	genres   genreSet
	year     int32
	released int64
	// popularity is 1 for the top title, and quality is in stars above the average.
	popularity, quality float64
	minAge              int
	countries           []string
}

// drawTitles draws the titles. Their order says nothing about their popularity.
func drawTitles(random *rand.Rand, size Size) []title {
	const (
		meanAge    = 22     // years
		wellKnown  = 12_000 // the rank at which a title is half obscure
		fameBonus  = 0.25   // stars
		qualityGap = 0.35   // stars, as a standard deviation
	)
	var shares Lottery
	for _, g := range genres {
		shares = shares.With(g.share)
	}
	perUser := max(float64(cmp.Or(size.Ratings, size.Plays))/float64(size.Users), 1)
	titles := make([]title, size.Titles)
	for i, rank := range random.Perm(size.Titles) {
		year := lastYear - int(random.ExpFloat64()*meanAge)%(lastYear-oldestYear+1)
		weight := popularity(float64(rank) / perUser)
		titles[i] = title{
			genres:     drawGenres(random, shares, float64(rank)/float64(rank+wellKnown)),
			year:       int32(year),
			released:   newYear(year) + random.Int64N(newYear(year+1)-newYear(year)),
			popularity: weight,
			quality:    fameBonus*math.Sqrt(weight) + qualityGap*random.NormFloat64(),
		}
	}
	return titles
}

// popularity is a power law that is flat at the very top and steep in the tail.
// Depth is a title's rank divided by the ratings per user, so that the top title
// reaches a like share of the users at any size.
func popularity(depth float64) float64 {
	const head, tail = 0.1, 14
	return math.Pow(1+depth/head, -0.58) * math.Pow(1+depth/tail, -1.7)
}

func newYear(year int) int64 { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC).Unix() }

var (
	adjectives = strings.Fields(`Amber Borrowed Bright Broken Burning Copper Crooked Distant Drifting Eleventh
		Faded Forgotten Frozen Gentle Hidden Hollow Iron Lonely Lucky Narrow Northern Painted Paper Patient
		Restless Scarlet Silent Sleeping Sunken Velvet Wandering Wild`)
	nouns = strings.Fields(`Archive Avenue Bridge Canyon Carnival Comet Compass Courier Engine Ferry Frontier
		Garden Harbor Harvest Island Lantern Letter Lighthouse Meadow Mirror Orchard Orchestra Parade Promise
		River Signal Station Summer Tide Tower Voyage Witness`)
	openings = []string{"The", "The", "The", "The", "Beyond the", "Return of the", "Tales of the", "After the"}
)

func drawName(random *rand.Rand) string {
	return pick(random, openings) + " " + pick(random, adjectives) + " " + pick(random, nouns)
}
