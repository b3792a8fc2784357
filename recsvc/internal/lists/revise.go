package lists

import (
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Revised returns the snapshot after a change to some titles, with the ranker that [plans.Joined.Revised] gives.
// held may be nil unless the change [Snapshot.MovesHoldings]. The result has yet to be [Snapshot.Addressed].
func (s *Snapshot) Revised(ranker *profiles.Ranker, titleIDs []string, held Held) *Snapshot {
	c := ranker.Catalog()
	if held == nil {
		held = s.heldIn(c)
	}
	var next *Snapshot
	if c.SharesShape(s.catalog) {
		next = s.edited(ranker, titleIDs, held)
	} else {
		next = layOut(s.store, s.plan, ranker, held, s.userMemory)
		next.rankings.stored = s.rankings.stored
	}
	next = next.offering(time.Now())
	// A shortlist knows nothing of a title that the plan has only now come to cache.
	if s.differsInPlanned(c, titleIDs, sameResolutions) {
		next.beginDigests()
	} else {
		next.inheritDigests(s)
	}
	return next
}

// edited shares with s all that goes by the numbers of titles and renditions.
func (s *Snapshot) edited(ranker *profiles.Ranker, titleIDs []string, held Held) *Snapshot {
	c, next := ranker.Catalog(), *s
	next.catalog, next.whole, next.ranker = c, ranker, s.ranker.Edited(c)
	next.owned, next.limited, next.addresses = titlesByTenant(c, s.plan), limitedTitles(c), nil
	for _, id := range titleIDs {
		if title, ok := c.Find(id); ok && hasURLs(c.Titles()[title]) {
			next.anyURLs = true
		}
	}
	next.hold(held)
	return &next
}

// MovesHoldings reports whether a catalog in which these titles have changed may have others count as cached.
func (s *Snapshot) MovesHoldings(c *catalog.Catalog, titleIDs []string) bool {
	return s.differsInPlanned(c, titleIDs, func(a, b *catalog.Title) bool {
		sameOffer := a.Withdrawn == b.Withdrawn && a.AvailableFrom.Equal(b.AvailableFrom) && a.AvailableUntil.Equal(b.AvailableUntil)
		return sameOffer && slices.EqualFunc(a.Renditions, b.Renditions, catalog.Rendition.Equal)
	})
}

func sameResolutions(a, b *catalog.Title) bool {
	return slices.EqualFunc(a.Renditions, b.Renditions, func(a, b catalog.Rendition) bool { return a.Resolution == b.Resolution })
}

// differsInPlanned reports whether one of these titles is planned for some site, and is not the same in c.
func (s *Snapshot) differsInPlanned(c *catalog.Catalog, titleIDs []string, same func(a, b *catalog.Title) bool) bool {
	return slices.ContainsFunc(titleIDs, func(id string) bool {
		old, was := s.catalog.Find(id)
		title, is := c.Find(id)
		if was && is && same(&s.catalog.Titles()[old], &c.Titles()[title]) {
			return false
		}
		return slices.ContainsFunc(s.plan.Sites, func(site plans.SitePlan) bool { return len(site.OfTitle(id)) > 0 })
	})
}

// heldIn returns what s counts as cached, by number in another catalog.
func (s *Snapshot) heldIn(c *catalog.Catalog) Held {
	return func(site string) *roaring.Bitmap {
		held := s.sites[s.siteNumbers[site]].stock.held
		if c.SharesShape(s.catalog) {
			return held
		}
		renumbered := roaring.New()
		for v := range roaring.Values(held) {
			id := s.catalog.Titles()[s.catalog.TitleOf(int(v))].ID
			if number, ok := c.FindRendition(id, s.catalog.Rendition(int(v)).Resolution); ok {
				renumbered.AddInt(number)
			}
		}
		return renumbered
	}
}
