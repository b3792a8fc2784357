package lists

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// maxPages bounds the work of one request, which makes every page up to its own.
const maxPages = 2000

// applyOffset comes after applyCount, since the count is the size of a page.
func applyOffset(s *Snapshot, q *Query, t *terms) error {
	if q.Offset == nil {
		return nil
	}
	if *q.Offset < 0 {
		return refusal.Invalid("offset", "%d is below 0", *q.Offset)
	}
	if t.offset = min(*q.Offset, len(s.catalog.Titles())); s.pagesPassed(t) > maxPages {
		return refusal.Invalid("offset", "%d is more than %d pages of %d in; ask for longer pages", *q.Offset, maxPages, t.Count)
	}
	return nil
}

// pagesPassed counts the pages that must be made before the one that is asked for.
func (s *Snapshot) pagesPassed(t *terms) int {
	if t.offset >= len(s.catalog.Titles()) {
		return 0
	}
	return t.offset / t.Count
}

// list returns the part of the whole sequence that the request asks for.
//
// A longer list does not begin with a shorter one, so the sequence is made of pages of the
// request's count. It begins with the pins, and each page is the row that the policy takes from what
// the earlier ones left. A list that lies across two pages reports the higher of their distortions.
func (r *request) list(scores source) (list profiles.List) {
	if r.offset == 0 && len(r.pins) == 0 {
		return r.row(scores, r.Query)
	}
	if r.offset >= len(r.catalog.Titles()) {
		return list
	}
	pinned, open := r.pinned(r.unranked(scores)), r.Query
	open.Exclude = copyOf(r.Exclude)
	for _, item := range pinned {
		r.leaveOut(open.Exclude, item.Title)
	}
	for first := 0; first < r.offset+r.Count; first += r.Count {
		pins := part(pinned, first, r.Count)
		open.Count = r.Count - len(pins)
		row := r.row(scores, open)
		for _, item := range row.Items {
			open.Exclude.AddInt(item.Title)
		}
		page := slices.Concat(pins, row.Items)
		if first+r.Count > r.offset {
			list.Items = append(list.Items, part(page, max(r.offset-first, 0), r.Count-len(list.Items))...)
			list.Distortion = max(list.Distortion, row.Distortion)
		}
		if len(page) < r.Count || r.doubted {
			break
		}
	}
	return list
}

// part returns up to count of the items, from the one at first on.
func part[T any](items []T, first, count int) []T {
	items = items[min(first, len(items)):]
	return items[:min(count, len(items))]
}

// copyOf returns a set that may be changed. Nil stands for the empty set.
func copyOf(set *roaring.Bitmap) *roaring.Bitmap {
	if set == nil {
		return roaring.New()
	}
	return set.Clone()
}

// leaveOut adds a title to a set, with every other episode of its series.
func (s *Snapshot) leaveOut(set *roaring.Bitmap, title int) {
	set.AddInt(title)
	if series, ok := s.catalog.SeriesOf(title); ok {
		for _, episode := range s.catalog.Episodes(series) {
			set.Add(uint32(episode))
		}
	}
}
