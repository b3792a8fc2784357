package dataset

import (
	"context"
	"math"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	// trendingHalfLife is the age, in seconds, at which a play counts half.
	trendingHalfLife = 3 * secondsInDay
	// trendingHorizon is the age past which a play no longer makes a title trending.
	trendingHorizon = 10 * trendingHalfLife
)

// Trending is the recent plays of films and series, at all sites and by the name of each.
type Trending struct {
	Everywhere TrendingPlays
	BySite     map[string]TrendingPlays
}

// TrendingPlays counts plays by title, each weighed by its age. A series is counted as its pilot.
type TrendingPlays map[int32]float64

// Trending counts the plays that were not given up, as of the data's present. A rating that has
// a time counts as a play, unless the user has a play of that title. The reader must be the one
// that the dataset was loaded from.
func (d *Dataset) Trending(ctx context.Context, reader *store.Reader) (Trending, error) {
	sites := d.Sites(0, "")
	directory, present := NewDirectory(sites), profiles.Present(d.Histories())
	t := Trending{Everywhere: TrendingPlays{}, BySite: map[string]TrendingPlays{}}
	for _, site := range sites {
		t.BySite[site.Name] = TrendingPlays{}
	}
	recent := func(time int64) bool { return time > 0 && present-time <= trendingHorizon }
	count := func(p profiles.Played, reach []int) {
		pilot := int32(d.Catalog.Pilot(int(p.Title)))
		weight := math.Exp2(-float64(max(present-p.Time, 0)) / trendingHalfLife)
		t.Everywhere[pilot] += weight
		if serving := directory.Serving(p, reach); len(serving) > 0 {
			t.BySite[sites[serving[0]].Name][pilot] += weight
		}
	}
	played := map[int32]bool{}
	err := d.eachUser(ctx, reader, func(u int, log []profiles.Played) {
		reach := directory.Reach(d.Users[u].User)
		clear(played)
		for _, p := range log {
			played[p.Title] = true
			if recent(p.Time) && !p.GivenUp() {
				count(p, reach)
			}
		}
		for _, rated := range d.Users[u].Ratings {
			if recent(rated.Time) && !played[rated.Title] {
				count(profiles.Played{Title: rated.Title, Time: rated.Time}, reach)
			}
		}
	})
	return t, err
}
