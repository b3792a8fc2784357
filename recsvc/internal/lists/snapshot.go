package lists

import (
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Snapshot is all that an answer draws on, but for the user's own data. It is
// immutable and is swapped whole, so no answer mixes two plans.
type Snapshot struct {
	// store is read for a user's own data, and for the parts of the plan that few requests need.
	store   *store.Store
	plan    plans.Plan
	stamp   uint16
	catalog *catalog.Catalog
	// whole ranks every title, on offer or not.
	whole   *profiles.Ranker
	listers listers

	sites       []site
	siteNumbers map[string]int
	directory   dataset.Directory
	// addresses is by site. It is nil unless anyURLs says that the catalog may have urls.
	addresses []siteAddresses
	anyURLs   bool

	// owned holds each tenant's titles.
	owned map[string]*roaring.Bitmap
	availability

	// serial tells this snapshot from those that share its digests.
	serial  uint64
	digests *digests
	// revisions are those of the ranker since the digests were begun.
	revisions                []profiles.Revision
	userMemory, plannedUsers int
	// users caches recent users, with their scores.
	users cache[*user]
	// unions caches what several sites hold between them, and plannedUnions what is planned for them.
	plannedUnions cache[*profiles.Cache]
	unions        cache[*stock]
	rankings      *lazyRankings
}

// Held returns the renditions that count as cached at a site, by number in the catalog.
type Held func(site string) *roaring.Bitmap

// NewSnapshot serves a stored plan with its ranker, which [plans.Plan.Ranker] gives.
// Its users' digests may take userMemory bytes.
func NewSnapshot(st *store.Store, plan plans.Plan, ranker *profiles.Ranker, held Held, userMemory int) *Snapshot {
	return layOut(st, plan, ranker, held, userMemory).at(time.Now())
}

// layOut returns a snapshot that lacks only what [Snapshot.at] adds.
func layOut(st *store.Store, plan plans.Plan, ranker *profiles.Ranker, held Held, userMemory int) *Snapshot {
	c := ranker.Catalog()
	s := &Snapshot{
		store: st, plan: plan, stamp: plan.Stamp(), catalog: c, whole: ranker, listers: newListers(plan.Policy),
		siteNumbers: map[string]int{}, owned: titlesByTenant(c, plan),
		availability: availability{limited: limitedTitles(c)}, rankings: &lazyRankings{stored: new(lazyRelated)},
	}
	s.userMemory, s.plannedUnions = userMemory, newPlannedUnionCache()
	s.anyURLs = slices.ContainsFunc(c.Titles(), hasURLs)
	var described []catalog.Site
	for i, planned := range plan.Sites {
		s.siteNumbers[planned.Site] = i
		s.sites = append(s.sites, newSite(planned, s.newSiteStock(&planned, held(planned.Site))))
		s.plannedUsers += planned.Users
		described = append(described, planned.Description())
	}
	s.directory = dataset.NewDirectory(described)
	return s
}

// Holding returns the snapshot with other renditions cached, or s itself if they are the same.
func (s *Snapshot) Holding(held Held) *Snapshot {
	next := *s
	if !next.hold(held) {
		return s
	}
	return next.at(time.Now())
}

// hold changes a snapshot that is not yet in service, and reports whether it had to.
func (s *Snapshot) hold(held Held) (changed bool) {
	s.sites = slices.Clone(s.sites)
	for i, site := range s.sites {
		if renditions := held(site.name); !renditions.Equals(site.stock.held) {
			s.sites[i].stock = s.newStock(site.stock.planned, renditions)
			changed = true
		}
	}
	return changed
}

// Plan returns the plan that is served. It is shared, and must not be changed.
func (s *Snapshot) Plan() *plans.Plan { return &s.plan }

// Catalog returns the titles that are served, on offer or not.
func (s *Snapshot) Catalog() *catalog.Catalog { return s.catalog }
