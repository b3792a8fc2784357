package profiles

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Sort orders the cohorts of a taste that r has scored, so that each of its windows looks at the
// leading ones alone. That costs about as much as one window, and so pays where there will be several.
func (r *Ranker) Sort(t *Taste) {
	if !t.known || t.byList || t.short != nil {
		return
	}
	work := shorteners.Get().(*shortener)
	defer shorteners.Put(work)
	work.listCandidates(r, t, true)
	work.listLeading(noBand)
	work.sortIntoBands(t, noBand)
	t.order = slices.Grow(t.order[:0], len(t.scores))
	for _, next := range work.order {
		if int(next.candidate) < len(t.scores) {
			t.order = append(t.order, uint32(next.candidate))
		}
	}
}

// cohortsFor returns, in rising order, the cohorts that may have a title for a query.
func (r *Ranker) cohortsFor(q *Query) []uint32 {
	switch {
	case len(q.AllGenres) > 0:
		return r.byGenre[q.AllGenres[0]]
	case len(q.Genres) == 0:
		return r.all
	case len(q.Genres) == 1:
		return r.byGenre[q.Genres[0]]
	}
	admitted := roaring.New()
	for _, genre := range q.Genres {
		admitted.AddMany(r.byGenre[genre])
	}
	return admitted.ToArray()
}

// wantedFacets returns facets of which every title for a query has one.
func wantedFacets(q *Query) (wanted facets) {
	if len(q.Genres) == 0 || slices.Max(q.Genres) >= mostFacets-1 {
		return wholeCatalog
	}
	for _, genre := range q.Genres {
		wanted |= wholeCatalog << (genre + 1)
	}
	return wanted
}

// eachContender visits each cohort that scores above the bar and may have a title for the query. A visit may raise the bar.
func (w *Window) eachContender(bar *float64, visit func(groups []group, score float64)) {
	scores := w.taste.scores
	switch {
	case w.taste.byList:
	case len(w.taste.order) == 0 && w.taste.short == nil:
		for _, cohort := range w.ranker.cohortsFor(&w.query) {
			if scores[cohort] > *bar {
				visit(w.groups(cohort), scores[cohort])
			}
		}
	default:
		wanted, traits := wantedFacets(&w.query), w.ranker.traits()
		for _, cohort := range w.taste.order {
			switch score := scores[cohort]; {
			case score+bandWidth < *bar: // No later cohort is as much as a band higher.
				return
			case score > *bar && traits[cohort].facets&wanted != 0:
				visit(w.groups(cohort), score)
			}
		}
	}
}
