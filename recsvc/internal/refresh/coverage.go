package refresh

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// measureCoverage counts the titles that can be recommended and the users who can get a list.
// It adds notes on the users who may watch nothing, or have rated all that they could be recommended.
func (p *Planner) measureCoverage() *plans.Coverage {
	c, settings := p.data.Catalog, p.job.Settings
	coverage, offer := &plans.Coverage{}, newOffer(c)
	for title := range c.Titles() {
		if hasRenditions(c, title) {
			coverage.Titles++
		}
	}
	var barred, nothingLeft int
	for _, g := range p.groups {
		for _, crowd := range g.crowds {
			for _, u := range crowd.users {
				switch viewer := settings.Assumptions().Complete(p.data.Users[u], p.data.Simulated); {
				case c.Rank(viewer.Device) == 0: // The data's own notes count these users.
				case offer.hasEntryFor(viewer, settings.IncludeSeen):
					coverage.Users++
				case offer.countOpen(offer.accessOf(viewer)) == 0:
					barred++
				default:
					nothingLeft++
				}
			}
		}
	}
	p.notes.Count(barred, "users whose country, age limit and device leave no film or first episode, and who get empty lists")
	p.notes.Count(nothingLeft, "users who have rated every title that they can play, and have nothing left to be recommended without --include-seen")
	return coverage
}

func hasRenditions(c *catalog.Catalog, title int) bool {
	first, end := c.Renditions(title)
	return first < end
}

// An offer is what a catalog has for lists.
type offer struct {
	catalog *catalog.Catalog
	// openers are the films, and the first episode on offer of each series.
	openers []int32
	// open caches how many of them each access reaches.
	open map[access]int
}

// An access is what decides which titles a viewer can play.
type access struct {
	rank      int
	clearance catalog.Clearance
}

func newOffer(c *catalog.Catalog) offer {
	o := offer{catalog: c, open: map[access]int{}}
	onOffer := func(title int32) bool { return hasRenditions(c, int(title)) }
	for title := range c.Titles() {
		if _, episode := c.SeriesOf(title); !episode {
			o.openers = append(o.openers, int32(title))
		}
	}
	for series := range c.NumSeries() {
		if i := slices.IndexFunc(c.Episodes(series), onOffer); i >= 0 {
			o.openers = append(o.openers, c.Episodes(series)[i])
		}
	}
	return o
}

func (o offer) accessOf(v joint.Viewer) access {
	return access{rank: o.catalog.Rank(v.Device), clearance: o.catalog.Simplify(v.Clearance)}
}

func (o offer) reaches(a access, title int32) bool {
	_, playable := o.catalog.Best(int(title), a.rank)
	return playable && a.clearance.Allows(&o.catalog.Titles()[title])
}

func (o offer) countOpen(a access) int {
	count, known := o.open[a]
	if !known {
		for _, title := range o.openers {
			if o.reaches(a, title) {
				count++
			}
		}
		o.open[a] = count
	}
	return count
}

// hasEntryFor reports whether a viewer can play a film or a series that is new to them, or the next episode of one that is not.
func (o offer) hasEntryFor(v joint.Viewer, includeSeen bool) bool {
	a := o.accessOf(v)
	unseen := o.countOpen(a)
	if unseen > len(v.Profile.Ratings) || unseen > 0 && includeSeen {
		return true
	}
	for _, rated := range v.Profile.Ratings.Pooled(o.catalog) {
		if o.reaches(a, o.openerOf(rated.Title)) {
			unseen--
		}
	}
	return unseen > 0 || slices.ContainsFunc(profiles.Continuing(o.catalog, v.Profile), func(at profiles.Bookmark) bool {
		_, episode := o.catalog.SeriesOf(int(at.Title))
		return episode && o.reaches(a, at.Title)
	})
}

// openerOf returns the first episode on offer of a title's series, or else the title itself.
func (o offer) openerOf(title int32) int32 {
	if series, ok := o.catalog.SeriesOf(int(title)); ok {
		for _, episode := range o.catalog.Episodes(series) {
			if hasRenditions(o.catalog, int(episode)) {
				return episode
			}
		}
	}
	return title
}
