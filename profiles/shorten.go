package profiles

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// Depth says which lists a [Shortlist] should be enough for.
type Depth struct {
	// Count is the length of a list from the whole catalog, and GenreCount that of one from a genre, or 0.
	Count, GenreCount int
	// Cached, if not nil, is the cache that the lists are for; see [Ranker.CacheWithin].
	Cached *Cache
	// IncludeSeen is as in the lists' queries.
	IncludeSeen bool
	// MostCohorts, if above 0, bounds the shortlist's size. The rarest genres then fall short first.
	MostCohorts int
}

// cohortTraits is what shortening needs to know of a cohort.
type cohortTraits struct {
	// facets is empty if the cohort has nothing to offer.
	facets facets
	// sole is its one title, later episodes aside, or -1.
	sole int32
	// full says that it has a title which loses nothing to its resolution on the best device.
	full bool
}

func (r *Ranker) listTraits() []cohortTraits {
	traits, best := make([]cohortTraits, r.layout.Cohorts), len(r.interest)-1
	for _, g := range r.groups {
		if g.later || len(g.ranks) == 0 {
			continue
		}
		t := &traits[r.layout.Cohort[g.titles[0]]]
		if t.sole = g.titles[0]; t.facets != 0 || len(g.titles) > 1 {
			t.sole = -1
		}
		t.facets |= r.facetsOf(g.titles[0])
		t.full = t.full || r.catalog.Interest(g.ranks[len(g.ranks)-1], best) == 1
	}
	return traits
}

// A quota counts what some facets still need, and notes where each stopped.
type quota struct {
	open facets
	// filled are those that need no more. They close when the present band ends.
	filled facets
	needs  [mostFacets]int32
	cuts   []band
}

func newQuota(count int, whole, genre int32) quota {
	q := quota{open: math.MaxUint64 >> (mostFacets - count), cuts: slices.Repeat([]band{noBand}, count)}
	q.needs[0] = whole
	for facet := 1; facet < count; facet++ {
		q.needs[facet] = genre
	}
	return q
}

// take counts a candidate towards the open facets that it belongs to.
func (q *quota) take(of facets, worth int32) {
	for of &= q.open; of != 0; of &= of - 1 {
		facet := bits.TrailingZeros64(uint64(of))
		if q.needs[facet] -= worth; q.needs[facet] <= 0 {
			q.filled |= 1 << facet
		}
	}
}

// close has some facets leave out every band from this one on.
func (q *quota) close(some facets, from band) {
	for some &= q.open; some != 0; some &= some - 1 {
		facet := bits.TrailingZeros64(uint64(some))
		q.cuts[facet] = from
		q.open &^= 1 << facet
	}
}

// A shortener is the memory that shortening reuses. Its candidates are the cohorts, and then the raised titles.
type shortener struct {
	// values has each candidate's score, or -1 for one that is of no use.
	values []float32
	// leading has the candidates that are being sorted, and bands the band of each.
	leading []int32
	bands   []band
	// order has them by band. starts is where each band begins there, while it is filled.
	order  []banded
	starts [numBands + 1]int32
	kept   bitSet // by candidate

	cohorts []uint16
	scores  []float32
}

// A banded is a candidate with the band of its score.
type banded struct {
	candidate int32
	band      band
}

var shorteners = sync.Pool{New: func() any { return new(shortener) }}

// Shorten returns the shortlist of a taste that r's model has scored. It returns nil
// where there can be none: if the taste is not known, or its scores need double precision.
func (r *Ranker) Shorten(t *Taste, d Depth) *Shortlist {
	if _, single := r.model.(*blendModel); !single || !t.known || t.byList || t.short != nil || r.layout.Cohorts > math.MaxUint16 {
		return nil
	}
	work := shorteners.Get().(*shortener)
	defer shorteners.Put(work)
	work.listCandidates(r, t, d.IncludeSeen)
	s := &Shortlist{cached: d.Cached, includeSeen: d.IncludeSeen, progress: slices.Clone(t.progress)}
	var filled bool
	if d.GenreCount == 0 && d.Cached == nil { // The few leading candidates are then nearly always enough.
		const candidatesEach = 4
		work.sortIntoBands(t, bandOf(float64(vector.Threshold(work.values, candidatesEach*(d.Count+1)))))
		s.cuts, s.cachedCuts, filled = work.choose(r, t, d)
	}
	if !filled {
		work.sortIntoBands(t, noBand)
		s.cuts, s.cachedCuts, _ = work.choose(r, t, d)
	}
	s.cohorts, s.scores = slices.Clone(work.cohorts), slices.Clone(work.scores)
	for i, raised := range t.raised {
		if work.kept.has(len(t.scores) + i) {
			s.raised = append(s.raised, raised)
		}
	}
	for _, rated := range t.ratings {
		if d.IncludeSeen {
			break
		}
		if work.kept.has(int(r.layout.Cohort[rated.Title])) {
			s.ratings = append(s.ratings, rated)
		}
	}
	s.raised, s.ratings = slices.Clone(s.raised), slices.Clone(s.ratings) // These have no room to spare.
	return s
}

// listCandidates fills in values. It leaves out the cohorts whose one title the viewer has seen.
func (w *shortener) listCandidates(r *Ranker, t *Taste, includeSeen bool) {
	w.values = slices.Grow(w.values[:0], len(t.scores)+len(t.raised))[:len(t.scores)]
	vector.Narrow(w.values, t.scores)
	for _, raised := range t.raised {
		w.values = append(w.values, float32(raised.Value))
	}
	if includeSeen {
		return
	}
	traits := r.traits()
	for _, rated := range t.ratings {
		cohort := r.layout.Cohort[rated.Title]
		if sole := traits[cohort].sole; sole >= 0 && sole == r.opener(rated.Title) {
			w.values[cohort] = -1
		}
	}
}

// sortIntoBands is a counting sort of the candidates in the bands before end.
func (w *shortener) sortIntoBands(t *Taste, end band) {
	w.leading = vector.AppendAtLeast(w.leading[:0], w.values, float32(end.highest()))
	w.bands, w.order = slices.Grow(w.bands[:0], len(w.leading))[:len(w.leading)], slices.Grow(w.order[:0], len(w.leading))[:len(w.leading)]
	starts := w.starts[:end+1]
	clear(starts)
	for i, candidate := range w.leading {
		if raised := int(candidate) - len(t.scores); raised < 0 {
			w.bands[i] = min(bandOf(t.scores[candidate]), end)
		} else {
			w.bands[i] = min(bandOf(t.raised[raised].Value), end)
		}
	}
	for _, b := range w.bands {
		starts[b]++
	}
	var total int32
	for b, count := range starts {
		starts[b], total = total, total+count
	}
	sorted := starts[end]
	for i, b := range w.bands {
		w.order[starts[b]] = banded{candidate: w.leading[i], band: b}
		starts[b]++
	}
	w.order = w.order[:sorted]
}

// choose goes down the bands, and keeps each candidate that an open facet wants. It reports whether all facets have closed.
//
// A list needs titles whose preference passes the scores that are left out. Those in the best
// resolution surely do, so they count in full. Of the cached titles many are of no use to a given device.
func (w *shortener) choose(r *Ranker, t *Taste, d Depth) (cuts, cachedCuts []band, filled bool) {
	const fullWorth, cachedEach, cachedBeside = 6, 8, 32
	count := 1
	if d.GenreCount > 0 {
		count = min(1+len(r.byGenre), mostFacets)
	}
	all := newQuota(count, fullWorth*int32(d.Count+1), fullWorth*int32(d.GenreCount+1))
	cached := newQuota(count, cachedEach*int32(d.Count)+cachedBeside, cachedEach*int32(d.GenreCount)+cachedBeside)
	if d.Cached == nil {
		cached.close(cached.open, 0)
	}
	w.kept = append(w.kept[:0], make(bitSet, len(w.values)/64+1)...)
	w.cohorts, w.scores = w.cohorts[:0], w.scores[:0]

	traits, present := r.traits(), noBand
	for _, next := range w.order {
		if next.band != present {
			present = next.band
			if all.close(all.filled, present); len(w.cohorts) >= cmp.Or(d.MostCohorts, math.MaxInt) {
				all.close(all.open, present)
				cached.filled = cached.open
			}
			if cached.close(cached.filled, present); all.open|cached.open == 0 {
				return all.cuts, cached.cuts, true
			}
		}
		var is cohortTraits
		var held bool
		if raised := int(next.candidate) - len(traits); raised < 0 {
			is, held = traits[next.candidate], cached.open != 0 && d.Cached.cohorts.has(int(next.candidate))
		} else {
			title := t.raised[raised].Title
			is, held = cohortTraits{facets: wholeCatalog}, cached.open != 0 && d.Cached.titles.has(int(title))
			if d.GenreCount > 0 {
				is.facets = r.facetsOf(title)
			}
		}
		if is.facets&all.open == 0 && (!held || is.facets&cached.open == 0) {
			continue
		}
		w.keep(next.candidate, t)
		if is.full {
			all.take(is.facets, fullWorth)
		} else {
			all.take(is.facets, 1)
		}
		if held {
			cached.take(is.facets, 1)
		}
	}
	return all.cuts, cached.cuts, false
}

func (w *shortener) keep(candidate int32, t *Taste) {
	if w.kept.add(int(candidate)); int(candidate) < len(t.scores) {
		w.cohorts, w.scores = append(w.cohorts, uint16(candidate)), append(w.scores, float32(t.scores[candidate]))
	}
}
