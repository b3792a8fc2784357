package sample

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/recsvc/recsvc/catalog"
)

// A series has the genres, the year and the audience of one film, its twin.
type series struct {
	name string
	twin int
	// first and end bound the numbers of its titles, which follow those of the films.
	first, end int
	// peakDay is the day of plays on which it is most talked about.
	peakDay int
}

type episode struct {
	series, season, number int
	seconds                int
}

// drawSeries draws series of one to five seasons. The first is the most popular.
func (w *world) drawSeries() {
	const (
		mostSeasons, renewalShare    = 5, 0.55
		fewestEpisodes, mostEpisodes = 6, 12
		lengthGap                    = 4 * 60 // seconds
	)
	random := w.random(seriesStream)
	for i := range w.Series {
		s := series{twin: random.IntN(w.Titles), first: w.allTitles(), peakDay: random.IntN(playDays)}
		// The names of films repeat, but a series is known by its name.
		s.name = fmt.Sprintf("%s %d", drawName(random), i+1)
		length, perSeason := pick(random, []int{22 * 60, 45 * 60}), fewestEpisodes+random.IntN(mostEpisodes-fewestEpisodes+1)
		for season := 1; season == 1 || season <= mostSeasons && random.Float64() < renewalShare; season++ {
			for number := 1; number <= perSeason; number++ {
				w.episodes = append(w.episodes, episode{series: i, season: season, number: number, seconds: length + random.IntN(lengthGap)})
			}
		}
		s.end = w.allTitles()
		w.series = append(w.series, s)
	}
}

// allTitles counts the films and the episodes.
func (w *world) allTitles() int { return w.Titles + len(w.episodes) }

// episodeOf returns the episode that a title is, unless it is a film.
func (w *world) episodeOf(title int) (e episode, ok bool) {
	if title < w.Titles {
		return episode{}, false
	}
	return w.episodes[title-w.Titles], true
}

// filmOf returns a film itself, or the twin of an episode's series.
func (w *world) filmOf(title int) int {
	if e, ok := w.episodeOf(title); ok {
		return w.series[e.series].twin
	}
	return title
}

func seriesPopularity(series int) float64 { return math.Pow(float64(series+1), -0.8) }

// traitsOf returns those of a film or an episode. Each episode has fewer viewers than the one before.
func (w *world) traitsOf(number int) title {
	traits := w.titles[w.filmOf(number)]
	if e, ok := w.episodeOf(number); ok {
		traits.popularity = seriesPopularity(e.series) * math.Pow(1-dropOutShare, float64(number-w.series[e.series].first))
	}
	return traits
}

// nameOf draws a film's name, or gives an episode's.
func (w *world) nameOf(random *rand.Rand, title int) string {
	if e, ok := w.episodeOf(title); ok {
		return fmt.Sprintf("%s S%02dE%02d", w.series[e.series].name, e.season, e.number)
	}
	return fmt.Sprintf("%s (%d)", drawName(random), w.titles[title].year)
}

// renditionsOf gives all episodes of a series one ladder, and sizes that go with their lengths.
func (w *world) renditionsOf(title int) []catalog.Rendition {
	const filmSeconds = 100 * 60
	e, ok := w.episodeOf(title)
	if !ok {
		return catalog.SimulateRenditions(strconv.Itoa(title+1), w.seed)
	}
	renditions := catalog.SimulateRenditions(strconv.Itoa(w.series[e.series].first+1), w.seed)
	for i := range renditions {
		renditions[i].Size = renditions[i].Size * int64(e.seconds) / filmSeconds
	}
	return renditions
}
