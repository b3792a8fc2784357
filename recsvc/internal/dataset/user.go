package dataset

import (
	"cmp"
	"context"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// User is a user's record, and the evidence of their taste.
type User struct {
	profiles.User
	Ratings profiles.History
	// Scores are another recommender's, where the plan is for those.
	Scores []profiles.Scored
}

// ReadUser reads one user's record and ratings, as [Load] does for all of them.
// It reports whether the store holds either.
func ReadUser(reader *store.Reader, id string, c *catalog.Catalog) (u User, stored bool, err error) {
	var recorded, rated bool
	if u.User, recorded, err = reader.User(id); err != nil {
		return User{}, false, err
	}
	u.ID = id
	u.Ratings, rated, err = reader.History(id, c)
	return u, recorded || rated, err
}

// readUsers merges the records and the histories, which both come in order.
func readUsers(ctx context.Context, reader *store.Reader, c *catalog.Catalog) ([]User, error) {
	records, err := reader.Users()
	if err != nil {
		return nil, err
	}
	users := make([]User, 0, len(records))
	err = reader.EachHistory(ctx, c, func(id string, ratings profiles.History) error {
		for ; len(records) > 0 && catalog.CompareIDs(records[0].ID, id) <= 0; records = records[1:] {
			users = append(users, User{User: records[0]})
		}
		if len(users) == 0 || users[len(users)-1].ID != id {
			users = append(users, User{User: profiles.User{ID: id}})
		}
		users[len(users)-1].Ratings = ratings
		return nil
	})
	for _, record := range records {
		users = append(users, User{User: record})
	}
	return users, err
}

// Histories returns each user's ratings.
func (d *Dataset) Histories() []profiles.History {
	histories := make([]profiles.History, len(d.Users))
	for i, u := range d.Users {
		histories[i] = u.Ratings
	}
	return histories
}

// Assumptions stand in for what a user's record leaves out.
type Assumptions struct {
	Device            catalog.Resolution
	Weight, Tolerance float64
	// Seed draws the device and the weight, where those are simulated.
	Seed uint64
}

// Complete returns a user with nothing left open. What their record lacks is
// drawn if simulated is set, and is otherwise assumed.
func (a Assumptions) Complete(u User, simulated bool) joint.Viewer {
	if simulated && u.MaxResolution == 0 {
		drawn := profiles.SimulateUser(u.ID, a.Seed)
		a.Device, a.Weight = drawn.MaxResolution, *drawn.Weight
	}
	return joint.Viewer{
		Profile:   profiles.Profile{Ratings: u.Ratings, Scores: u.Scores},
		Device:    cmp.Or(u.MaxResolution, a.Device),
		Weight:    *cmp.Or(u.Weight, &a.Weight),
		Tolerance: *cmp.Or(u.Tolerance, &a.Tolerance),
	}
}

// Complete returns every user as [Assumptions.Complete] does.
func (d *Dataset) Complete(a Assumptions) []joint.Viewer {
	completed := make([]joint.Viewer, len(d.Users))
	for i, u := range d.Users {
		completed[i] = a.Complete(u, d.Simulated)
	}
	return completed
}
