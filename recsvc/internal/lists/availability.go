package lists

import (
	"sync/atomic"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// availability is which of a catalog's titles are off offer, and for how long that holds.
type availability struct {
	// limited numbers the titles that are withdrawn or have dates.
	limited []int
	// hidden is nil if every title is on offer. It is shared, and must not be changed.
	hidden *roaring.Bitmap
	// hiddenFrom adds to hidden the titles that are not a tenant's.
	hiddenFrom map[string]func() *roaring.Bitmap
	// ranker passes over the hidden episodes, so that a series opens with one that is on offer.
	ranker         *profiles.Ranker
	hiddenEpisodes *roaring.Bitmap
	// until is the next date of any title, or zero.
	until time.Time
}

func limitedTitles(c *catalog.Catalog) (limited []int) {
	for i := range c.Titles() {
		if t := &c.Titles()[i]; t.Withdrawn || !t.AvailableFrom.IsZero() || !t.AvailableUntil.IsZero() {
			limited = append(limited, i)
		}
	}
	return limited
}

// serials numbers the snapshots.
var serials atomic.Uint64

// at derives the snapshot for a moment. It shares the catalog, the model and the
// sites with s, so it costs one look at each limited title.
func (s *Snapshot) at(now time.Time) *Snapshot {
	derived := s.offering(now)
	derived.inheritDigests(s)
	return derived
}

// offering is at, but leaves the digests to be settled.
func (s *Snapshot) offering(now time.Time) *Snapshot {
	a := availability{limited: s.limited, hidden: roaring.New(), hiddenEpisodes: roaring.New()}
	for _, title := range a.limited {
		t := &s.catalog.Titles()[title]
		if !t.Available(now) {
			a.hidden.AddInt(title)
			if t.Series != "" {
				a.hiddenEpisodes.AddInt(title)
			}
		}
		for _, date := range [...]time.Time{t.AvailableFrom, t.AvailableUntil} {
			if !t.Withdrawn && date.After(now) && (a.until.IsZero() || date.Before(a.until)) {
				a.until = date
			}
		}
	}
	a.ranker = s.rankerWithout(a.hiddenEpisodes)
	if a.hidden.IsEmpty() {
		a.hidden = nil
	}
	a.hiddenFrom = s.hideFromTenants(a.hidden)
	derived := *s
	derived.availability = a
	derived.serial = serials.Add(1)
	derived.users = s.newUserCache()
	derived.unions = newUnionCache()
	return &derived
}

func (s *Snapshot) rankerWithout(episodes *roaring.Bitmap) *profiles.Ranker {
	switch {
	case episodes.IsEmpty():
		return s.whole
	case s.hiddenEpisodes != nil && s.hiddenEpisodes.Equals(episodes):
		return s.ranker
	}
	return s.whole.Only(roaring.Flip(episodes, 0, uint64(len(s.catalog.Titles()))))
}

// UpToDate returns s, or the snapshot that follows it if a title's date has passed.
// It reads the clock only if a date lies ahead.
func (s *Snapshot) UpToDate() *Snapshot {
	if s.until.IsZero() {
		return s
	}
	if now := time.Now(); !now.Before(s.until) {
		return s.at(now)
	}
	return s
}
