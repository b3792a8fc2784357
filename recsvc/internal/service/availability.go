package service

import (
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// availability is which of a catalog's titles are off offer, and for how long that holds.
type availability struct {
	// limited numbers the titles that are withdrawn or have dates.
	limited []int
	// hidden is nil if every title is on offer. It is shared, and must not be changed.
	hidden *roaring.Bitmap
	// hiddenFrom adds to hidden the titles that are not a tenant's.
	hiddenFrom map[string]func() *roaring.Bitmap
	// until is the next date of any title, or zero.
	until time.Time
}

func limitedTitles(c *catalog.Catalog) (limited []int) {
	for i, t := range c.Titles() {
		if t.Withdrawn || !t.AvailableFrom.IsZero() || !t.AvailableUntil.IsZero() {
			limited = append(limited, i)
		}
	}
	return limited
}

// at derives the snapshot for a moment. It shares the catalog, the model and the
// sites with s, so it costs one look at each limited title.
func (s *snapshot) at(now time.Time) *snapshot {
	a := availability{limited: s.limited, hidden: roaring.New()}
	for _, title := range a.limited {
		t := &s.catalog.Titles()[title]
		if !t.Available(now) {
			a.hidden.AddInt(title)
		}
		for _, date := range [...]time.Time{t.AvailableFrom, t.AvailableUntil} {
			if !t.Withdrawn && date.After(now) && (a.until.IsZero() || date.Before(a.until)) {
				a.until = date
			}
		}
	}
	if a.hidden.IsEmpty() {
		a.hidden = nil
	}
	a.hiddenFrom = s.hideFromTenants(a.hidden)
	derived := *s
	derived.availability, derived.viewers, derived.unions = a, newViewerCache(viewerCacheBytes), newUnionCache(unionCacheBytes)
	return &derived
}

// upToDate returns the snapshot in service, or nil, once it has caught up with
// the titles' dates. It reads the clock only if a date lies ahead.
func (s *Service) upToDate() *snapshot {
	for {
		snapshot := s.snapshot.Load()
		if snapshot == nil || snapshot.until.IsZero() || time.Now().Before(snapshot.until) {
			return snapshot
		}
		s.snapshot.CompareAndSwap(snapshot, snapshot.at(time.Now()))
	}
}
