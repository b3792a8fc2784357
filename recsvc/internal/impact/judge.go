package impact

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Edge is a plan, with the catalog and the caches that it is served from.
type Edge interface {
	Plan() *plans.Plan
	Catalog() *catalog.Catalog
	// Holds takes a site by its place in the plan, and a rendition by its number in the catalog.
	Holds(site, rendition int) bool
}

// million is the unit in which a verdict has its holdback.
const million = 1e6

func millionths(share float64) int { return int(math.Round(share * million)) }

// A rulebook is the part of a judge that stays the same for as long as a plan is served.
type rulebook struct {
	// plan is a summary, and number its id.
	plan      plans.Plan
	number    uint64
	directory dataset.Directory
	// blind is nil unless the plan holds users back.
	blind plans.BlindCache
}

func readRulebook(reader *store.Reader, plan *plans.Plan) (*rulebook, error) {
	sites := make([]catalog.Site, len(plan.Sites))
	for i, site := range plan.Sites {
		sites[i] = site.Description()
	}
	blind, err := plan.BlindCache(reader)
	if err != nil {
		return nil, err
	}
	return &rulebook{plan: plan.Summary(), number: planNumber(plan.ID), directory: dataset.NewDirectory(sites), blind: blind}, nil
}

// A viewer is a user as one plan sees them.
type viewer struct {
	device   catalog.Resolution
	reach    []int
	heldBack bool
}

func (r *rulebook) readViewer(reader *store.Reader, userID string) (viewer, error) {
	user, _, err := reader.User(userID)
	if err != nil {
		return viewer{}, err
	}
	user.ID = userID
	completed := r.plan.Assumptions().Complete(dataset.User{User: user}, r.plan.Simulated)
	return viewer{device: completed.Device, reach: r.directory.Reach(user), heldBack: completed.Plain}, nil
}

// A judge gives the verdicts of the plays that were made under one plan.
type judge struct {
	*rulebook
	edge Edge
}

// verdict judges a play. The list is nil unless one of ours led to it.
func (j judge) verdict(v viewer, p *store.TrackedPlay, list *servedList) store.PlayVerdict {
	verdict := store.PlayVerdict{Plan: j.number}
	if list != nil {
		verdict.List = store.ListOurs
	}
	if j.blind != nil {
		verdict.Holdback, verdict.HeldBack = millionths(j.plan.Holdback), v.heldBack
	}
	c := j.edge.Catalog()
	title, known := c.Find(p.TitleID)
	if !known {
		return verdict
	}
	verdict.Duration = c.Titles()[title].Duration
	sites := j.sitesInReach(v, p, list)
	rendition, exists := j.renditionPlayed(title, v, p, list, sites)
	if !exists || !slices.ContainsFunc(sites, j.isPlanned) {
		return verdict
	}
	verdict.Cacheable, verdict.Size = true, c.Rendition(rendition).Size
	verdict.Hit = j.serves(j.edge.Holds, sites, rendition)
	verdict.BlindHit = j.blind != nil && j.serves(j.blindHolds, sites, rendition)
	return verdict
}

// isPlanned is false of a reactive site, of which only its own log can tell the hits.
func (j judge) isPlanned(site int) bool { return j.plan.Sites[site].Reactive == "" }

func (j judge) blindHolds(site, rendition int) bool {
	return j.blind.Holds(j.plan.Sites[site].Site, j.edge.Catalog(), rendition)
}

// sitesInReach are the viewer's, unless the list or else the play itself says that they were elsewhere.
func (j judge) sitesInReach(v viewer, p *store.TrackedPlay, list *servedList) []int {
	reach := v.reach
	if list != nil && list.Site < 0 {
		reach = nil
	} else if list != nil {
		reach = j.directory.Serving(profiles.Played{Site: list.home}, reach)
	}
	return j.directory.Serving(profiles.Played{Site: p.Site}, reach)
}

// renditionPlayed is that of the play's resolution, or else the list's item, or else the device's best.
// It is the title's lowest if all are above that, since something was played.
func (j judge) renditionPlayed(title int, v viewer, p *store.TrackedPlay, list *servedList, sites []int) (rendition int, exists bool) {
	c := j.edge.Catalog()
	lowest, end := c.Renditions(title)
	bestWithin := func(resolution catalog.Resolution) int { return max(dataset.RenditionAt(c, title, resolution), lowest) }
	switch {
	case lowest == end:
		return 0, false
	case p.Resolution != 0:
		return bestWithin(p.Resolution), true
	case list == nil:
		return bestWithin(v.device), true
	}
	best := bestWithin(list.Device)
	if !list.offeredCached(p.Position) {
		return best, true
	}
	// A cached item is the best cached rendition that the device plays.
	for cached := best; cached >= lowest; cached-- {
		if anyHolds(j.edge.Holds, sites, cached) {
			return cached, true
		}
	}
	return best, true
}

// offeredCached reports whether the item at a position was marked as cached. Without
// a position that fits the list, that is known only if all of its items were.
func (l *servedList) offeredCached(position int) bool {
	if item, ok := l.Item(position); ok {
		return l.Cached.Has(item)
	}
	for item := range l.Length {
		if !l.Cached.Has(item) {
			return false
		}
	}
	return l.Length > 0
}

// serves reports whether any of the sites holds a rendition, for itself or as the lower rung of another.
func (j judge) serves(holds func(site, rendition int) bool, sites []int, rendition int) bool {
	c := j.edge.Catalog()
	_, end := c.Renditions(c.TitleOf(rendition))
	for higher := rendition + 1; higher < end; higher++ {
		if lower, kept := c.LowerRung(higher); kept && lower == rendition && anyHolds(holds, sites, higher) {
			return true
		}
	}
	return anyHolds(holds, sites, rendition)
}

func anyHolds(holds func(site, rendition int) bool, sites []int, rendition int) bool {
	return slices.ContainsFunc(sites, func(site int) bool { return holds(site, rendition) })
}
