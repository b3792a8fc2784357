package sample

import (
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// topViews is the top title's views on an average day in the largest region, before that region's liking.
	topViews = 200
	// mostViews bounds what a long, steep drift can lead to.
	mostViews = 1e9
	// regionalGap is the standard deviation of the logarithm of a region's liking for a title.
	regionalGap = 0.8

	// Each day a share of the titles is released. A release multiplies a title's
	// views by 1+releaseBoost, and the boost falls by a factor of e in releaseDays.
	releaseShare, releaseBoost, releaseDays = 0.002, 8, 5
)

// weeklyRhythm multiplies the views, from Sunday on.
var weeklyRhythm = [7]float64{1.25, 0.85, 0.82, 0.85, 0.88, 1.05, 1.3}

// A viewing draws the views of one title after another.
type viewing struct {
	*world
	random  *rand.Rand
	dates   []string
	rhythm  []float64            // by day
	likings [][numGenres]float64 // by region
}

// writeViews writes the days up to the end of lastYear. It leaves out rows of no views.
func (w *world) writeViews(out io.Writer) error {
	v := viewing{world: w, random: w.random(viewStream), likings: make([][numGenres]float64, len(w.regions()))}
	for day := range w.Days {
		date := time.Date(lastYear+1, time.January, 1+day-w.Days, 0, 0, 0, 0, time.UTC)
		shifted := date.Add(time.Duration(w.shift()) * time.Second)
		v.dates, v.rhythm = append(v.dates, catalog.DayOf(shifted).String()), append(v.rhythm, weeklyRhythm[date.Weekday()])
	}
	for region := range v.likings {
		for g := range numGenres {
			v.likings[region][g] = v.random.NormFloat64()
		}
	}
	return writeRecords(out, "movieId,date,region,views", w.allTitles(), v.appendTitle)
}

// appendTitle lets a title's log popularity take a random walk that all regions
// share. Its steps lean down by as much as keeps the expected views level.
func (v viewing) appendTitle(rows []byte, i int, id string) []byte {
	rates := v.regionalRates(v.traitsOf(i))
	first, boost, walk := 0, 0.0, 0.0
	if v.random.Float64() < min(releaseShare*float64(v.Days), 0.5) {
		first, boost = v.random.IntN(v.Days), releaseBoost
	}
	for day := first; day < v.Days; day++ {
		today := v.rhythm[day] * math.Exp(walk) * (1 + boost*math.Exp(float64(first-day)/releaseDays))
		for region, name := range v.regions() {
			if views := (distuv.Poisson{Lambda: min(today*rates[region], mostViews), Src: v.random}).Rand(); views > 0 {
				for _, cell := range [...]string{id, v.dates[day], name} {
					rows = append(append(rows, cell...), ',')
				}
				rows = append(strconv.AppendInt(rows, int64(views), 10), '\n')
			}
		}
		walk += v.Drift*v.random.NormFloat64() - v.Drift*v.Drift/2
	}
	return rows
}

// regionalRates draws a title's views on an average day, by region.
func (v viewing) regionalRates(t title) []float64 {
	rates := make([]float64, len(v.likings))
	for region := range rates {
		liking := math.Sqrt(genrePart)*genreLiking(&v.likings[region], t.genres) + math.Sqrt(1-genrePart)*v.random.NormFloat64()
		rates[region] = topViews * audience(region) * t.popularity * math.Exp(regionalGap*liking)
	}
	return rates
}
