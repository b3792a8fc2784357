package lists

import (
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// linkGrace is how long an item's url still plays once its rendition is no longer cached.
const linkGrace = 24 * time.Hour

// renditionID names a rendition in any catalog.
type renditionID struct {
	titleID    string
	resolution catalog.Resolution
}

// droppedSince returns when each rendition stopped being cached at a site, as far back as linkGrace.
func (s *Snapshot) droppedSince(previous *Snapshot, site int, now time.Time) map[renditionID]time.Time {
	if previous == nil || previous.addresses == nil {
		return nil
	}
	before, ok := previous.siteNumbers[s.sites[site].name]
	if !ok {
		return nil
	}
	dropped := map[renditionID]time.Time{}
	for id, when := range previous.addresses[before].dropped {
		if now.Sub(when) < linkGrace {
			dropped[id] = when
		}
	}
	held, candidates := s.sites[site].stock.held, previous.sites[before].stock.held
	if previous.catalog == s.catalog {
		candidates = roaring.AndNot(candidates, held)
	}
	for v := range roaring.Values(candidates) {
		c := previous.catalog
		id := renditionID{titleID: c.Titles()[c.TitleOf(int(v))].ID, resolution: c.Rendition(int(v)).Resolution}
		if number, ok := s.catalog.FindRendition(id.titleID, id.resolution); ok && !held.ContainsInt(number) {
			dropped[id] = now
		}
	}
	return dropped
}
