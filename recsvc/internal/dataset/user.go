package dataset

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// User is a user's record, and the evidence of their taste.
type User struct {
	profiles.User
	// Ratings has the user's plays folded in, by [profiles.History.WithPlays].
	Ratings profiles.History
	// Scores are another recommender's, where the plan is for those.
	Scores []profiles.Scored
	// Unfinished has the titles whose latest play was not finished.
	Unfinished []profiles.Bookmark
	// HasStrays says that the user has rated or played a title that the catalog lacks. Only [ReadUser] sets it.
	HasStrays bool
}

// ReadUser reads one user's record, ratings and plays, as [Load] does for all of them.
// It reports whether the store holds any of these.
func ReadUser(reader *store.Reader, id string, c *catalog.Catalog) (u User, stored bool, err error) {
	record, recorded, err := reader.User(id)
	if err != nil {
		return User{}, false, err
	}
	record.ID = id
	ratings, rated, err := reader.History(id, c)
	if err != nil {
		return User{}, false, err
	}
	log, played, err := reader.PlayLog(id, c)
	if err != nil {
		return User{}, false, err
	}
	plays := 0
	if played {
		plays, err = reader.CountPlays(id)
	}
	u = User{User: record, HasStrays: rated != len(ratings) || plays != len(log)}
	u.Ratings, u.Unfinished = ratings.WithPlays(log), profiles.Unfinished(c, log)
	return u, recorded || rated > 0 || played, err
}

// AddPlays folds further plays into the user's history and unfinished titles. Copies of the user are not changed.
func (u *User) AddPlays(c *catalog.Catalog, plays []profiles.Played) {
	u.Ratings = u.Ratings.WithPlays(plays)
	log := slices.Clip(plays)
	for _, mark := range u.Unfinished {
		log = append(log, profiles.Played{Title: mark.Title, Seconds: mark.Seconds, Time: mark.Time})
	}
	u.Unfinished = profiles.Unfinished(c, log)
}

// readUsers merges the records, the ratings and the plays. Each user's plays are
// folded into their history as they are read, so that the whole log is never in memory.
func (d *Dataset) readUsers(ctx context.Context, reader *store.Reader) error {
	records, err := reader.Users()
	if err != nil {
		return err
	}
	users := merger{users: make([]User, len(records))}
	for i, record := range records {
		users.users[i].User = record
	}
	err = reader.EachHistory(ctx, d.Catalog, func(id string, ratings profiles.History) error {
		if d.cutoff != noCutoff {
			ratings = slices.DeleteFunc(ratings, func(r profiles.Rated) bool {
				return d.cutoff.hides(r.Time) || d.followed.replaces(d.Catalog, id, r.Title, r.Time)
			})
		}
		if len(ratings) > 0 || d.cutoff == noCutoff {
			users.seek(id).Ratings = ratings
		}
		return nil
	})
	if err != nil {
		return err
	}
	users = merger{users: users.all()}
	err = d.eachPlayLog(ctx, reader, func(id string, log []profiles.Played) {
		users.seek(id).AddPlays(d.Catalog, log)
		d.hasPlays = d.hasPlays || len(log) > 0
	})
	d.Users = users.all()
	d.addPicks()
	return err
}

// A merger adds users to a list of them. Both come in the order of their ids.
// It changes the list's users in place, and copies the list only if it has gained any.
type merger struct {
	users, added []User
	// next is the place of the first user who has not been passed.
	next int
}

// seek returns the user with this id, who is added if need be. The result lasts until the next call.
func (m *merger) seek(id string) *User {
	for m.next < len(m.users) && catalog.CompareIDs(m.users[m.next].ID, id) < 0 {
		m.next++
	}
	if m.next < len(m.users) && m.users[m.next].ID == id {
		return &m.users[m.next]
	}
	if len(m.added) == 0 || m.added[len(m.added)-1].ID != id {
		m.added = append(m.added, User{User: profiles.User{ID: id}})
	}
	return &m.added[len(m.added)-1]
}

func (m *merger) all() []User {
	switch {
	case len(m.added) == 0:
		return m.users
	case len(m.users) == 0:
		return m.added
	}
	all, rest := make([]User, 0, len(m.users)+len(m.added)), m.users
	for _, added := range m.added {
		for ; len(rest) > 0 && catalog.CompareIDs(rest[0].ID, added.ID) < 0; rest = rest[1:] {
			all = append(all, rest[0])
		}
		all = append(all, added)
	}
	return append(all, rest...)
}

// Histories returns each user's ratings and plays.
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
	// WeightMeasured says that Weight comes from traffic, and so stands in place of a simulated one too.
	WeightMeasured bool
	// Holdback is the share of the users who get plain lists.
	Holdback float64
	// Seed draws the device and the weight, where those are simulated.
	Seed uint64
}

// Complete returns a user with nothing left open. What their record lacks is
// drawn if simulated is set, and is otherwise assumed.
func (a Assumptions) Complete(u User, simulated bool) joint.Viewer {
	if simulated && u.MaxResolution == 0 {
		drawn := profiles.SimulateUser(u.ID, a.Seed)
		a.Device = drawn.MaxResolution
		if !a.WeightMeasured {
			a.Weight = *drawn.Weight
		}
	}
	viewer := joint.Viewer{
		Profile:   profiles.Profile{Ratings: u.Ratings, Scores: u.Scores, Unfinished: u.Unfinished},
		Clearance: u.Clearance(),
		Device:    cmp.Or(u.MaxResolution, a.Device),
		Weight:    *cmp.Or(u.Weight, &a.Weight),
		Tolerance: *cmp.Or(u.Tolerance, &a.Tolerance),
	}
	if ArmOf(u.ID, a.Holdback) == HeldBack {
		viewer.Plain, viewer.Tolerance = true, 0
	}
	return viewer
}

// Complete returns every user as [Assumptions.Complete] does.
func (d *Dataset) Complete(a Assumptions) []joint.Viewer {
	completed := make([]joint.Viewer, len(d.Users))
	for i, u := range d.Users {
		completed[i] = a.Complete(u, d.Simulated)
	}
	return completed
}
