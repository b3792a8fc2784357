package dataset

import (
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Followed has, by user id, the plays that a simulation has replaced with picks from lists.
type Followed map[string][]Replacement

// A Replacement says that at one time a user did not play the stored title, but one from their list.
// The stored play may be a rating. Titles are by id, since catalogs of different days number them differently.
type Replacement struct {
	Time           int64
	Stored, Picked string
}

// replaces reports whether a user's stored play or rating did not happen.
func (f Followed) replaces(c *catalog.Catalog, userID string, title int32, time int64) bool {
	return slices.ContainsFunc(f[userID], func(r Replacement) bool { return r.Time == time && r.Stored == c.Titles()[title].ID })
}

// addPicks folds the picks into their users' histories. Like all prompted plays, they tell nothing of unprompted demand.
func (d *Dataset) addPicks() {
	if len(d.followed) == 0 {
		return
	}
	users := merger{users: d.Users}
	for _, id := range slices.SortedFunc(maps.Keys(d.followed), catalog.CompareIDs) {
		var picks []profiles.Played
		for _, r := range d.followed[id] {
			if title, ok := d.Catalog.Find(r.Picked); ok && !d.cutoff.hides(r.Time) {
				picks = append(picks, profiles.Played{Title: int32(title), Time: r.Time, Seconds: -1, Prompted: true})
			}
		}
		if len(picks) > 0 {
			users.seek(id).AddPlays(d.Catalog, picks)
		}
	}
	d.Users = users.all()
}
