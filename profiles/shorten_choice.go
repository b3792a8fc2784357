package profiles

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/vector"
)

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

// A choice is the state of choosing one shortlist.
type choice struct {
	*shortener
	Depth
	ranker      *Ranker
	taste       *Taste
	all, cached quota
	// present is the band of the last candidate.
	present band
}

// choose goes down the bands, and keeps each candidate that an open facet wants.
// It sorts the leading ones first, since those close most facets, and few of the others are then wanted.
func (w *shortener) choose(r *Ranker, t *Taste, d Depth) (cuts, cachedCuts []band) {
	const candidatesEach = 4
	c := w.newChoice(r, t, d)
	genres := len(c.all.cuts) - 1
	end := bandOf(float64(vector.Threshold(w.values, candidatesEach*(d.Count+1+genres*(d.GenreCount+1)))))
	w.listLeading(end)
	if w.sortIntoBands(t, end); !c.takeSorted() {
		c.listWanted()
		w.sortIntoBands(t, noBand)
		c.takeSorted()
	}
	return c.all.cuts, c.cached.cuts
}

// A list needs titles whose preference passes the scores that are left out. Those in the best
// resolution surely do, so they count in full. Of the cached titles many are of no use to a given device.
const fullWorth, cachedEach, cachedBeside = 6, 8, 32

func (w *shortener) newChoice(r *Ranker, t *Taste, d Depth) choice {
	count := 1
	if d.GenreCount > 0 {
		count = min(1+len(r.byGenre), mostFacets)
	}
	c := choice{
		shortener: w, Depth: d, ranker: r, taste: t, present: noBand,
		all:    newQuota(count, fullWorth*int32(d.Count+1), fullWorth*int32(d.GenreCount+1)),
		cached: newQuota(count, cachedEach*int32(d.Count)+cachedBeside, cachedEach*int32(d.GenreCount)+cachedBeside),
	}
	if d.Cached == nil {
		c.cached.close(c.cached.open, 0)
	}
	w.kept = append(w.kept[:0], make(bitSet, len(w.values)/64+1)...)
	w.cohorts, w.scores = w.cohorts[:0], w.scores[:0]
	return c
}

// takeSorted goes through the candidates that have been sorted, and reports whether all facets have closed.
func (c *choice) takeSorted() (closed bool) {
	traits, all, cached := c.ranker.traits(), &c.all, &c.cached
	for _, next := range c.order {
		if next.band != c.present && c.enter(next.band) {
			return true
		}
		var is cohortTraits
		var held bool
		if raised := int(next.candidate) - len(traits); raised < 0 {
			is, held = traits[next.candidate], cached.open != 0 && c.Cached.cohorts.has(int(next.candidate))
		} else {
			title := c.taste.raised[raised].Title
			is, held = cohortTraits{facets: wholeCatalog}, cached.open != 0 && c.Cached.titles.has(int(title))
			if c.GenreCount > 0 {
				is.facets = c.ranker.facetsOf(title)
			}
		}
		if is.facets&all.open == 0 && (!held || is.facets&cached.open == 0) {
			continue
		}
		c.keep(next.candidate, c.taste)
		if is.full {
			all.take(is.facets, fullWorth)
		} else {
			all.take(is.facets, 1)
		}
		if held {
			cached.take(is.facets, 1)
		}
	}
	return false
}

// enter begins a band, and closes the facets that need no more. It reports whether all have closed.
func (c *choice) enter(b band) (closed bool) {
	c.present = b
	if len(c.cohorts) >= cmp.Or(c.MostCohorts, math.MaxInt) {
		c.all.filled, c.cached.filled = c.all.open, c.cached.open
	}
	c.all.close(c.all.filled, b)
	c.cached.close(c.cached.filled, b)
	return c.all.open|c.cached.open == 0
}

// listWanted sets leading to the candidates that have not been sorted yet, and that an open facet may want.
func (c *choice) listWanted() {
	wanted := append(c.wanted[:0], make(bitSet, len(c.kept))...)
	for open, byFacet := c.all.open, c.ranker.byFacet(); open != 0; open &= open - 1 {
		wanted.addAll(byFacet[bits.TrailingZeros64(uint64(open))])
	}
	if c.cached.open != 0 {
		wanted.addAll(c.Cached.cohorts)
	}
	for raised := len(c.taste.scores); raised < len(c.values); raised++ {
		wanted.add(raised)
	}
	for _, sorted := range c.order {
		wanted.remove(int(sorted.candidate))
	}
	c.wanted, c.leading = wanted, c.leading[:0]
	for word, rest := range wanted {
		for ; rest != 0; rest &= rest - 1 {
			if candidate := 64*word + bits.TrailingZeros64(rest); c.values[candidate] >= 0 {
				c.leading = append(c.leading, int32(candidate))
			}
		}
	}
}

func (w *shortener) keep(candidate int32, t *Taste) {
	if w.kept.add(int(candidate)); int(candidate) < len(t.scores) {
		w.cohorts, w.scores = append(w.cohorts, uint16(candidate)), append(w.scores, float32(t.scores[candidate]))
	}
}
