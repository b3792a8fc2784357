package dataset

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// eachPlayLog lends visit each user's plays before the cutoff, in the order of the users' ids.
func (d *Dataset) eachPlayLog(ctx context.Context, reader *store.Reader, visit func(userID string, log []profiles.Played)) error {
	var kept []profiles.Played
	return reader.EachPlayLog(ctx, d.Catalog, func(id string, log []profiles.Played) error {
		if d.cutoff == noCutoff {
			visit(id, log)
			return nil
		}
		kept = append(kept[:0], log...)
		kept = slices.DeleteFunc(kept, func(p profiles.Played) bool {
			return d.cutoff.hides(p.Time) || d.followed.replaces(d.Catalog, id, p.Title, p.Time)
		})
		if len(kept) > 0 {
			visit(id, kept)
		}
		return nil
	})
}

// eachUser lends visit the plays of each user in turn, also of one who has none.
// The reader must be the one that the dataset was loaded from.
func (d *Dataset) eachUser(ctx context.Context, reader *store.Reader, visit func(user int, log []profiles.Played)) error {
	next := 0
	err := d.eachPlayLog(ctx, reader, func(id string, log []profiles.Played) {
		for ; d.Users[next].ID != id; next++ {
			visit(next, nil)
		}
		visit(next, log)
		next++
	})
	for ; err == nil && next < len(d.Users); next++ {
		visit(next, nil)
	}
	return err
}

// A Request is a play, as it comes to the caches.
type Request struct {
	profiles.Played
	// User is by their place in the dataset.
	User int
	// Rendition is the one that was played. It is negative if the catalog has none that the play could have been of.
	Rendition int
	// Sites are those that could serve it, by their place in [Dataset.Sites], the home first. They must not be changed.
	Sites []int
	// Serial says that the play does not stand alone: it continues another, is continued by one, or is past its series' opener.
	Serial bool
}

// EachRequest passes every play to visit, user by user. A rating that has a time counts as
// a play, unless the user has a play of that title. The reader must be the one that the
// dataset was loaded from.
func (d *Dataset) EachRequest(ctx context.Context, reader *store.Reader, a Assumptions, visit func(Request)) error {
	directory := NewDirectory(d.Sites(0, ""))
	played, threaded := map[int32]bool{}, canContinue(d.Catalog)
	return d.eachUser(ctx, reader, func(u int, log []profiles.Played) {
		user := d.Users[u]
		device, reach := a.Complete(user, d.Simulated).Device, directory.Reach(user.User)
		request := func(p profiles.Played, linked bool) {
			serial := linked || pastOpener(d.Catalog, p.Title)
			rendition := RenditionAt(d.Catalog, int(p.Title), cmp.Or(p.Resolution, device))
			visit(Request{Played: p, User: u, Rendition: rendition, Sites: directory.Serving(p, reach), Serial: serial})
		}
		clear(played)
		for _, p := range log {
			played[p.Title] = true
			if !threaded {
				request(p, false)
			}
		}
		if threaded {
			for t := range threadsOf(d.Catalog, log) {
				for i, p := range t {
					request(p, t.continues(d.Catalog, i) || t.continues(d.Catalog, i+1))
				}
			}
		}
		for _, rated := range user.Ratings {
			if rated.Time > 0 && !played[rated.Title] {
				request(profiles.Played{Title: rated.Title, Time: rated.Time, Seconds: -1}, false)
			}
		}
	})
}

// Serving returns the sites that could serve a play by a user who has these in reach. A play
// that names a site beyond them belongs to that site. One that names a site among them could
// have been served by any, and which one did says only where the title was cached.
func (d Directory) Serving(p profiles.Played, reach []int) []int {
	if site, known := d.numbers[p.Site]; known && !slices.Contains(reach, site) {
		return []int{site}
	}
	return reach
}

// RenditionAt returns a title's best rendition within a resolution, or -1 if it has none.
func RenditionAt(c *catalog.Catalog, title int, resolution catalog.Resolution) int {
	first, end := c.Renditions(title)
	for v := first; v < end; v++ {
		if c.Rendition(v).Resolution == resolution {
			return v
		}
	}
	if v, ok := c.Best(title, c.Rank(resolution)); ok {
		return v
	}
	return -1
}
