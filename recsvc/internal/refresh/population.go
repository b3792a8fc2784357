package refresh

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Dataset reads what a refresh with a stored plan's settings would, and applies
// the plan's model to it. Nothing is trained.
func (p Plan) Dataset(ctx context.Context, reader *store.Reader) (d *Dataset, ranker *profiles.Ranker, err error) {
	trained, err := p.trained(reader)
	if err != nil {
		return nil, nil, err
	}
	var scores Scores
	if p.Model == GivenScores {
		if scores, err = reader.PlanUsers(ctx, p.ID); err != nil {
			return nil, nil, err
		}
	}
	if d, err = load(ctx, reader, p.Seed, scores, time.Now()); err != nil {
		return nil, nil, err
	}
	if d.outlook, err = outlook.Forecast(ctx, reader, p.forecast()); err != nil {
		return nil, nil, err
	}
	ranker, err = trained.Ranker(d.Catalog)
	return d, ranker, err
}

// Population is the users for whom one cache is planned.
type Population struct {
	data  *Dataset
	site  catalog.Site
	users []User
}

// Population returns the users whose home is a site, or all users if site is empty.
func (d *Dataset) Population(site string) (Population, error) {
	if site == "" {
		return Population{data: d, users: d.Users}, nil
	}
	sites := d.sites(Settings{})
	home := slices.IndexFunc(sites, func(s catalog.Site) bool { return s.Name == site })
	if home < 0 {
		return Population{}, fmt.Errorf("site %.64q is not among the sites that have been described", site)
	}
	p, directory := Population{data: d, site: sites[home]}, NewDirectory(sites)
	for _, u := range d.Users {
		if reach := directory.Reach(u.User); len(reach) > 0 && reach[0] == home {
			p.users = append(p.users, u)
		}
	}
	return p, nil
}

// Size counts the users.
func (p Population) Size() int { return len(p.users) }

// Audience returns the users' windows. If the dataset has a forecast, that gives
// the unprompted plays, and its kind is returned.
func (p Population) Audience(ctx context.Context, ranker *profiles.Ranker, s Settings) (audience *joint.Audience, forecast string, err error) {
	viewers := make([]joint.Viewer, len(p.users))
	for i, u := range p.users {
		viewers[i] = s.Viewer(u, p.data.Simulated)
	}
	if audience, err = joint.NewAudience(ctx, ranker, viewers, s.Lists()); err != nil {
		return nil, "", err
	}
	views, forecast := p.data.forecastFor(p.site, viewers, s)
	if views != nil {
		audience, err = audience.WithForecast(views)
	}
	return audience, forecast, err
}
