package refresh

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Dataset is all that a store holds at one moment, in memory.
type Dataset struct {
	Catalog *catalog.Catalog
	// Users are those who have a record or a rating, in the order of their ids.
	Users []User
	// Simulated says that no renditions were imported, so that they and the
	// users' devices are drawn.
	Simulated bool
	Network   catalog.Network

	// outlook is nil unless there are views, and they have been forecast.
	outlook *outlook.Outlook
	notes   []string
	// unavailable counts the titles whose renditions were left out.
	unavailable int
}

// User is a user's record and their ratings.
type User struct {
	profiles.User
	Ratings profiles.History
	// Scores are another recommender's, where the plan is for those.
	Scores []profiles.Scored
}

// Load reads a dataset. The seed is for simulated renditions.
func Load(ctx context.Context, reader *store.Reader, seed uint64) (*Dataset, error) {
	return load(ctx, reader, seed, nil, time.Now())
}

func load(ctx context.Context, reader *store.Reader, seed uint64, scores Scores, now time.Time) (*Dataset, error) {
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	if len(titles) == 0 {
		return nil, errors.New("the store holds no titles: import movies.csv, or a MovieLens folder, with `recsvc import`")
	}
	d := &Dataset{Simulated: !slices.ContainsFunc(titles, func(t catalog.Title) bool { return len(t.Renditions) > 0 })}
	if d.Catalog, err = newCatalog(titles, d.Simulated, seed); err != nil {
		return nil, err
	}
	if err := d.leaveOutUnavailable(now); err != nil {
		return nil, err
	}
	if d.Users, err = loadUsers(ctx, reader, d.Catalog); err != nil {
		return nil, err
	}
	if d.Network, err = reader.Network(); err != nil {
		return nil, err
	}
	if scores != nil {
		return d, d.addScores(scores)
	}
	if _, hasViews, err := reader.LastViewDay(); err != nil {
		return nil, err
	} else if len(d.Users) == 0 && !hasViews {
		return nil, errors.New("the store holds no ratings and no users: import ratings.csv with `recsvc import`")
	}
	return d, nil
}

// leaveOutUnavailable takes the renditions from the titles that are not on offer.
// The titles stay, since their ratings still tell of users' tastes.
func (d *Dataset) leaveOutUnavailable(now time.Time) (err error) {
	titles := slices.Clone(d.Catalog.Titles())
	for i, t := range titles {
		if !t.Available(now) {
			titles[i].Renditions = nil
			d.unavailable++
		}
	}
	if d.unavailable > 0 {
		d.notes = counted(d.notes, d.unavailable, "titles that are withdrawn or outside their dates, and are not planned")
		d.Catalog, err = catalog.New(titles)
	}
	return err
}

// newCatalog numbers titles. If asked to, it first draws renditions for those that have none.
func newCatalog(titles []catalog.Title, simulate bool, seed uint64) (*catalog.Catalog, error) {
	for i, t := range titles {
		if simulate && len(t.Renditions) == 0 {
			titles[i].Renditions = catalog.SimulateRenditions(t.ID, seed)
		}
	}
	return catalog.New(titles)
}

// loadUsers merges the records and the histories, which both come in order.
func loadUsers(ctx context.Context, reader *store.Reader, c *catalog.Catalog) ([]User, error) {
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

// Viewers returns the users as the settings complete them.
func (d *Dataset) Viewers(s Settings) []joint.Viewer {
	viewers := make([]joint.Viewer, len(d.Users))
	for i, u := range d.Users {
		viewers[i] = s.Viewer(u, d.Simulated)
	}
	return viewers
}
