package dataset

import (
	"context"
	"fmt"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
)

// Population is some users who have the same home, and for whom a cache is planned.
type Population struct {
	data *Dataset
	home catalog.Site
	// users are by their place in the dataset.
	users []int
	// playable is nil, or holds the only renditions whose forecast counts.
	playable *roaring.Bitmap
}

// Select returns the users at these places in the dataset, whose home is the given site.
func (d *Dataset) Select(home catalog.Site, users []int) Population {
	return Population{data: d, home: home, users: users}
}

// Population returns the users whose home is a site, or all users if site is empty.
func (d *Dataset) Population(site string) (Population, error) {
	p := Population{data: d}
	if site == "" {
		for u := range d.Users {
			p.users = append(p.users, u)
		}
		return p, nil
	}
	sites := d.Sites(0, "")
	home := slices.IndexFunc(sites, func(s catalog.Site) bool { return s.Name == site })
	if home < 0 {
		return Population{}, fmt.Errorf("site %.64q is not among the sites that have been described", site)
	}
	p.home = sites[home]
	directory := NewDirectory(sites)
	for u, user := range d.Users {
		if reach := directory.Reach(user.User); len(reach) > 0 && reach[0] == home {
			p.users = append(p.users, u)
		}
	}
	return p, nil
}

// Size counts the users.
func (p Population) Size() int { return len(p.users) }

// Playing returns the population with its forecast kept to some renditions. Nil stands for all of them.
func (p Population) Playing(renditions *roaring.Bitmap) Population {
	p.playable = renditions
	return p
}

// Audience returns the users as the policies need them; see [joint.NewAudienceFor].
// Their unprompted plays follow the forecast of views if
// the dataset has one, or else its recent plays, or else the model. The kind of forecast is
// [catalog.Regional], [catalog.National], [FromPlays], [FromFewPlays], or empty for the model.
func (p Population) Audience(ctx context.Context, ranker *profiles.Ranker, a Assumptions, lists joint.Lists, policies ...joint.Policy) (audience *joint.Audience, forecast string, err error) {
	users := make([]joint.Viewer, len(p.users))
	for i, u := range p.users {
		users[i] = a.Complete(p.data.Users[u], p.data.Simulated)
	}
	if audience, err = joint.NewAudienceFor(ctx, ranker, users, lists, policies...); err != nil {
		return nil, "", err
	}
	var views []float64
	switch {
	case p.data.outlook != nil:
		views, forecast = p.forecast(users, a.Device)
	case p.data.recent != nil:
		views, forecast = p.followPlays(audience.Unprompted(), a.Device)
	}
	if views == nil {
		return audience, "", nil
	}
	audience, err = audience.WithForecast(views)
	return audience, forecast, err
}

// forecast returns each rendition's views at the home tomorrow, and whose forecast
// that is. A region that has no views gets the national one.
func (p Population) forecast(users []joint.Viewer, usualDevice catalog.Resolution) (views []float64, kind string) {
	c, region := p.data.Catalog, p.home.ForecastRegion()
	demands, kind := p.data.outlook.For(region), catalog.Regional
	if region == "" || len(demands) == 0 {
		demands, kind = p.data.outlook.For(""), catalog.National
	}
	devices := make([]float64, len(c.Ladder())+1) // by rank: the share of the users
	for _, u := range users {
		devices[c.Rank(u.Device)] += 1 / float64(len(users))
	}
	if len(users) == 0 {
		devices[c.Rank(usualDevice)] = 1
	}
	views = outlook.ByRendition(c, demands, devices)
	p.moveToBookmarks(views, usualDevice)
	return p.keepPlayable(views), kind
}

// keepPlayable sets the views of the renditions that do not count to 0, and returns views.
func (p Population) keepPlayable(views []float64) []float64 {
	for v := range views {
		if p.playable != nil && !p.playable.ContainsInt(v) {
			views[v] = 0
		}
	}
	return views
}
