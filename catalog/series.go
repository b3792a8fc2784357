package catalog

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	// maxEpisodeNumber admits a date, such as 20241231, as the number of a daily episode.
	maxEpisodeNumber = 1_000_000_000
	maxDuration      = 366 * 24 * 60 * 60
)

func (t Title) checkEpisode() error {
	if err := CheckID(t.Series); t.Series != "" && err != nil {
		return fmt.Errorf("series %w", err)
	}
	switch {
	case t.Season < 0 || t.Season > maxEpisodeNumber:
		return fmt.Errorf("season %d is not between 0 and %d", t.Season, maxEpisodeNumber)
	case t.Episode < 0 || t.Episode > maxEpisodeNumber:
		return fmt.Errorf("episode %d is not between 0 and %d", t.Episode, maxEpisodeNumber)
	case t.Duration < 0 || t.Duration > maxDuration:
		return fmt.Errorf("duration_seconds %d is not between 0 and %d", t.Duration, maxDuration)
	}
	return nil
}

// A seriesName includes the tenant, since two tenants may each have a series of one name.
type seriesName struct{ tenant, series string }

// episodePlace is where a title stands among the series. Its series is -1 for a film.
type episodePlace struct{ series, position int32 }

// numberSeries leaves c.episodePlaces nil in a catalog of films.
func (c *Catalog) numberSeries() {
	c.seriesNumbers = map[seriesName]int{}
	for title := range c.titles {
		t := &c.titles[title]
		if t.Series == "" {
			continue
		}
		name := seriesName{t.Tenant, t.Series}
		if _, known := c.seriesNumbers[name]; !known {
			c.seriesNumbers[name] = len(c.episodes)
			c.episodes = append(c.episodes, nil)
		}
		episodes := &c.episodes[c.seriesNumbers[name]]
		*episodes = append(*episodes, int32(title))
	}
	if len(c.episodes) == 0 {
		return
	}
	c.episodePlaces = slices.Repeat([]episodePlace{{series: -1}}, len(c.titles))
	for series, episodes := range c.episodes {
		slices.SortStableFunc(episodes, func(a, b int32) int { return compareEpisodes(&c.titles[a], &c.titles[b]) })
		for position, title := range episodes {
			c.episodePlaces[title] = episodePlace{series: int32(series), position: int32(position)}
		}
	}
}

func compareEpisodes(a, b *Title) int {
	return cmp.Or(cmp.Compare(a.Season, b.Season), cmp.Compare(a.Episode, b.Episode))
}

// NumSeries counts the series, which are numbered from 0.
func (c *Catalog) NumSeries() int { return len(c.episodes) }

// SeriesOf returns the number of a title's series, if it is an episode.
func (c *Catalog) SeriesOf(title int) (series int, ok bool) {
	if c.episodePlaces == nil {
		return -1, false
	}
	series = int(c.episodePlaces[title].series)
	return series, series >= 0
}

// FindSeries returns the number of a tenant's series. Titles without a tenant are those of "".
func (c *Catalog) FindSeries(tenant, name string) (series int, ok bool) {
	series, ok = c.seriesNumbers[seriesName{tenant, name}]
	return series, ok
}

// Episodes returns the titles of a series by season, then by episode, and then by id.
func (c *Catalog) Episodes(series int) []int32 { return c.episodes[series] }

// Pilot returns the title that stands for an episode's whole series: its first, on offer or not. A film stands for itself.
func (c *Catalog) Pilot(title int) int {
	if series, ok := c.SeriesOf(title); ok {
		return int(c.episodes[series][0])
	}
	return title
}

// EpisodesAfter returns, in order, the episodes that follow one. Those that repeat its
// numbers are other versions of it, and do not follow it, unless it has no episode number.
func (c *Catalog) EpisodesAfter(title int) []int32 {
	series, ok := c.SeriesOf(title)
	if !ok {
		return nil
	}
	t, later := &c.titles[title], c.episodes[series][c.episodePlaces[title].position+1:]
	for t.Episode != 0 && len(later) > 0 && compareEpisodes(t, &c.titles[later[0]]) == 0 {
		later = later[1:]
	}
	return later
}
