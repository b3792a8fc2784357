package profiles

import (
	"math"
)

// grain is the step to which preferences are rounded, about 1e-12, so that
// values that differ only by floating-point error tie, and ties go by id.
const grain = 0x1p-40

// Below tiny a preference is not rounded, since that would make ties of scores that differ many times over.
const tiny = 0x1p-26

// roundingOf returns how far rounding can have moved a preference, or any lower one.
func roundingOf(preference float64) float64 {
	if preference < tiny {
		return preference * grain
	}
	return grain
}

// Interest is how well a rendition suits a device, both given by their rank on
// the ladder: rendition/device, or 0 if the device cannot play it. It equals
// [catalog.Catalog.Interest] in a catalog that is measured by its own ladder.
func Interest(rendition, device int) float64 {
	if rendition > device {
		return 0
	}
	return float64(rendition) / float64(device)
}

// preference is a title's score times the interest in its rendition of some rank.
func (w *Window) preference(score float64, rank int) float64 {
	preference := score * w.interest[rank]
	if preference < tiny {
		return preference
	}
	return math.RoundToEven(preference/grain) * grain
}

// entry is a rendition in a ranking.
type entry struct {
	preference       float64
	title, rendition int32
}

func (e entry) before(other entry) bool {
	return e.preference > other.preference || e.preference == other.preference && e.title < other.title
}

// shortlist keeps the first cap(entries) of the entries that it is offered.
type shortlist struct {
	entries []entry
	// reversed makes it keep the last ones, the very last first.
	reversed bool
}

func newShortlist(size int) shortlist { return shortlist{entries: make([]entry, 0, size)} }

func (s *shortlist) full() bool { return len(s.entries) == cap(s.entries) }

// admits reports whether add would keep e.
func (s *shortlist) admits(e entry) bool {
	return !s.full() || len(s.entries) > 0 && e.before(s.entries[len(s.entries)-1]) != s.reversed
}

// add inserts an entry that s admits.
func (s *shortlist) add(e entry) {
	if s.full() {
		s.entries = s.entries[:len(s.entries)-1]
	}
	at := len(s.entries)
	s.entries = s.entries[:at+1]
	for ; at > 0 && e.before(s.entries[at-1]) != s.reversed; at-- {
		s.entries[at] = s.entries[at-1]
	}
	s.entries[at] = e
}

// offer adds an entry if s admits it.
func (s *shortlist) offer(e entry) {
	if s.admits(e) {
		s.add(e)
	}
}

// bar is a score at or below which s admits no more entries, if it is not reversed.
func (s *shortlist) bar() float64 {
	switch {
	case !s.full():
		return 0
	case len(s.entries) == 0:
		return math.Inf(1)
	}
	return max(s.entries[len(s.entries)-1].preference-grain, 0)
}

func sum(entries []entry) (total float64) {
	for _, e := range entries {
		total += e.preference
	}
	return total
}
