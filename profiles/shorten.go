package profiles

import (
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

// listByFacet returns the cohorts that belong to each facet.
func (r *Ranker) listByFacet() []bitSet {
	byFacet := make([]bitSet, min(1+len(r.byGenre), mostFacets))
	for facet := range byFacet {
		byFacet[facet] = newBitSet(r.layout.Cohorts)
	}
	for cohort, is := range r.traits() {
		for of := is.facets; of != 0; of &= of - 1 {
			byFacet[bits.TrailingZeros64(uint64(of))].add(cohort)
		}
	}
	return byFacet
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
	// kept and wanted are by candidate.
	kept, wanted bitSet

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
	s.cuts, s.cachedCuts = work.choose(r, t, d)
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

// listLeading sets leading to the candidates that may be in the bands before end.
func (w *shortener) listLeading(end band) {
	w.leading = vector.AppendAtLeast(w.leading[:0], w.values, float32(end.highest()))
}

// sortIntoBands is a counting sort of those of leading that are in the bands before end.
func (w *shortener) sortIntoBands(t *Taste, end band) {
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
