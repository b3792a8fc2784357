package plans

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// A plan keeps up to maxTrends titles for all sites together, and as many for each site.
// Many sites share maxSiteTrends between them.
const maxTrends, maxSiteTrends = 5000, 200_000

// Trending is the titles that were played the most of late, at all sites and by the name of each.
type Trending struct {
	Everywhere []Trend            `json:"everywhere,omitempty"`
	BySite     map[string][]Trend `json:"by_site,omitempty"`
}

// Trend is a title by its number, and its plays, each weighed by its age.
type Trend struct {
	Title int32   `json:"title"`
	Plays float32 `json:"plays"`
}

// NewTrending keeps the most played of the titles that were counted.
func NewTrending(counted dataset.Trending) Trending {
	t := Trending{Everywhere: mostPlayed(counted.Everywhere, maxTrends), BySite: map[string][]Trend{}}
	for site, plays := range counted.BySite {
		if kept := mostPlayed(plays, min(maxTrends, maxSiteTrends/len(counted.BySite))); len(kept) > 0 {
			t.BySite[site] = kept
		}
	}
	return t
}

func mostPlayed(counted dataset.TrendingPlays, most int) []Trend {
	var trends []Trend
	for title, plays := range counted {
		trends = append(trends, Trend{Title: title, Plays: float32(plays)})
	}
	slices.SortFunc(trends, func(a, b Trend) int { return cmp.Or(cmp.Compare(b.Plays, a.Plays), cmp.Compare(a.Title, b.Title)) })
	return slices.Clone(trends[:min(len(trends), most)])
}

// sound reports whether every trend has plays, and is of one of so many titles.
func (t Trending) sound(titles int) bool {
	bad := func(trend Trend) bool { return trend.Title < 0 || int(trend.Title) >= titles || trend.Plays <= 0 }
	for _, trends := range t.BySite {
		if slices.ContainsFunc(trends, bad) {
			return false
		}
	}
	return !slices.ContainsFunc(t.Everywhere, bad)
}

// trendScores numbers stored trends by a catalog, leaving out the titles that it no longer has.
func (s StoredRelated) trendScores(trends []Trend, c *catalog.Catalog) (scores []profiles.Scored) {
	for _, trend := range trends {
		if title, ok := c.Find(s.IDs[trend.Title]); ok {
			scores = append(scores, profiles.Scored{Title: int32(title), Value: float64(trend.Plays)})
		}
	}
	return scores
}
