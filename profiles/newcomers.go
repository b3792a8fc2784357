package profiles

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// A title with a date is new for newDays before the data's present, until provenViewers have watched it.
	newDays, provenViewers = 14, 50
	mostNewTitles          = 128
	// likesItsKind is the least cosine with a title's genres, as a share of the viewer's best.
	likesItsKind = 0.5
)

// A newTitle has just come on offer, so that no model can know yet who will like it.
type newTitle struct {
	title int32
	// dated says that the catalog tells when it came, so that it is surely new.
	dated bool
}

type newTitles []newTitle

// findNewcomers returns the titles on offer whose date is recent. It adds those that have no date
// and no evidence at all, if they are few: many of them are a back catalog that nobody wants.
func findNewcomers(c *catalog.Catalog, histories []History, present int64) (found newTitles) {
	viewers := countViewers(len(c.Titles()), histories)
	var unwatched newTitles
	for title, t := range c.Titles() {
		switch {
		case len(t.Renditions) == 0 || c.Pilot(title) != title:
		case t.AvailableFrom.IsZero() && viewers[title] == 0:
			unwatched = append(unwatched, newTitle{title: int32(title)})
		case t.AvailableFrom.Unix() >= present-newDays*secondsInDay && viewers[title] < provenViewers:
			found = append(found, newTitle{title: int32(title), dated: true})
		}
	}
	slices.SortStableFunc(found, func(a, b newTitle) int {
		return c.Titles()[b.title].AvailableFrom.Compare(c.Titles()[a.title].AvailableFrom)
	})
	if few := max(len(viewers)/100, min(len(viewers)/5, 10)); len(unwatched) <= few {
		found = append(found, unwatched...)
	}
	return found[:min(len(found), mostNewTitles)]
}

func (n newTitles) has(title int32) bool {
	return slices.ContainsFunc(n, func(t newTitle) bool { return t.title == title })
}

// newcomers is what a blend keeps of the new titles.
type newcomers struct {
	Titles []newcomer `json:"titles,omitempty"`
	// Share is the share of the viewers who are shown one.
	Share float64 `json:"share,omitempty"`
}

type newcomer struct {
	Slot  int32 `json:"slot"`
	Dated bool  `json:"dated,omitempty"`
}

// bySlot settles how many viewers try the new titles: 1% for each and 5% in all, but at least a handful.
func (n newTitles) bySlot(slots []int32, viewers int) (kept newcomers) {
	const each, most, handful = 0.01, 0.05, 12
	for _, t := range n {
		kept.Titles = append(kept.Titles, newcomer{Slot: slots[t.title], Dated: t.dated})
		kept.Share = max(min(kept.Share+each, most), min(handful/float64(max(viewers, 1)), 0.5))
	}
	return kept
}

// showNewcomer raises one new title to third place, for some viewers who like its kind.
// Who they are follows from their histories, so a plan and a server agree on it.
func (m *blendModel) showNewcomer(p Profile, predicted *prediction, scores []float64) {
	if len(m.Newcomers.Titles) == 0 || len(p.Ratings) == 0 || len(m.cohortSlots) == 0 {
		return
	}
	lot := fingerprint(p.Ratings, m.slots)
	if float64(lot) >= m.Newcomers.Share*math.MaxUint64 {
		return
	}
	title, ok := m.pickNewcomer(predicted, lot)
	if !ok {
		return
	}
	const place, justAbove = 3, 1.001
	top := newShortlist(place)
	for cohort, slot := range m.cohortSlots {
		if !predicted.seen.has(int(slot)) {
			top.offer(entry{preference: scores[cohort], title: int32(cohort)})
		}
	}
	cohort := m.layout.Cohort[title]
	scores[cohort] = max(scores[cohort], min(float64(float32(justAbove*top.entries[len(top.entries)-1].preference)), 1))
}

// pickNewcomer draws among the unseen new titles whose kind the viewer likes. Those with a date come first.
func (m *blendModel) pickNewcomer(predicted *prediction, lot uint64) (title int32, ok bool) {
	var favourite float32
	for cohort := range m.cohortSlots {
		favourite = max(favourite, predicted.cosines[m.genreCohorts[cohort]])
	}
	var highest uint64
	for _, n := range m.Newcomers.Titles {
		candidate := m.slotTitles[n.Slot]
		if candidate < 0 || predicted.seen.has(int(n.Slot)) {
			continue
		}
		cosine := predicted.cosines[m.genres.layout.Cohort[candidate]]
		if hasKind := len(m.genres.catalog.GenresOf(int(candidate))) > 0; hasKind && cosine <= likesItsKind*favourite {
			continue
		}
		draw := mix(lot+uint64(n.Slot)) >> 1
		if n.Dated {
			draw |= 1 << 63
		}
		if draw >= highest {
			title, ok, highest = candidate, true, draw
		}
	}
	return title, ok
}
