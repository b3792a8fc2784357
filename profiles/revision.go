package profiles

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// Edited returns the ranker for a catalog that [catalog.Catalog.SharesShape] with r's.
// It shares the model and the groups with r, and takes r's [Cache] values as its own.
func (r *Ranker) Edited(c *catalog.Catalog) *Ranker {
	other := *r
	other.catalog = c
	other.weighInterest()
	return &other
}

// A Revision is a step from one ranker to the next that changes no score. So the
// shortlists that were made before it can be kept; see [Shortlist.Revised].
type Revision struct {
	// added has the new titles, by their rising numbers in the later catalog.
	added []int32
	// series has, in rising order, those in which a viewer may now be at another episode.
	series []int32
}

// AddsTitles reports whether the catalog has grown. The revision then does not hold for
// viewers who had rated or played a title that the catalog lacked, since that may now count.
func (v Revision) AddsTitles() bool { return len(v.added) > 0 }

// Empty reports whether no title was added, and no series has changed.
func (v Revision) Empty() bool { return len(v.added)+len(v.series) == 0 }

// renumber returns the later number of an earlier title. It leaves a negative number, which stands for none.
func (v Revision) renumber(title int32) int32 {
	for _, added := range v.added {
		if added > title {
			break
		}
		title++
	}
	return title
}

// RevisionSince compares r with an earlier ranker of the same trained model. It reports
// false unless every title has kept its score, and each new one has joined a cohort that was there.
func (r *Ranker) RevisionSince(earlier *Ranker) (v Revision, ok bool) {
	if r.catalog.SharesShape(earlier.catalog) && r.only == earlier.only {
		return v.withChangedSeries(earlier, r)
	}
	if r.layout.Cohorts != earlier.layout.Cohorts || !slices.Equal(r.catalog.Genres(), earlier.catalog.Genres()) {
		return Revision{}, false
	}
	if v.added, ok = addedTitles(earlier, r); !ok {
		return Revision{}, false
	}
	sameTraits := func(was, is cohortTraits) bool { return was.facets == is.facets && v.renumber(was.sole) == is.sole }
	if !slices.EqualFunc(earlier.traits(), r.traits(), sameTraits) {
		return Revision{}, false
	}
	return v.withChangedSeries(earlier, r)
}

// addedTitles reports false if a title has gone, or the model takes it for another, or knows one that was added.
func addedTitles(earlier, later *Ranker) (added []int32, ok bool) {
	was, is := earlier.catalog, later.catalog
	oldCohorts, cohorts := earlier.model.Layout().Cohort, later.model.Layout().Cohort
	for title := range is.Titles() {
		old := title - len(added)
		if old == len(was.Titles()) || was.Titles()[old].ID != is.Titles()[title].ID {
			if later.slotOf(title) >= 0 {
				return nil, false
			}
			added = append(added, int32(title))
			continue
		}
		oldSeries, _ := was.SeriesOf(old)
		series, _ := is.SeriesOf(title)
		sameToModel := oldCohorts[old] == cohorts[title] && earlier.slotOf(old) == later.slotOf(title)
		if !sameToModel || oldSeries != series || !slices.Equal(was.GenresOf(old), is.GenresOf(title)) {
			return nil, false
		}
	}
	return added, len(is.Titles())-len(added) == len(was.Titles())
}

// slotOf returns a title's place in a blend, or -1 if it has none.
func (r *Ranker) slotOf(title int) int32 {
	if model, ok := r.model.(*blendModel); ok {
		return model.slots[title]
	}
	return -1
}

// withChangedSeries reports false if any series has another pilot or opener, since those concern every viewer.
func (v Revision) withChangedSeries(earlier, later *Ranker) (Revision, bool) {
	was, is := earlier.catalog, later.catalog
	if was.NumSeries() != is.NumSeries() {
		return Revision{}, false
	}
	sameEpisode := func(old, title int32) bool {
		a, b := &was.Titles()[old], &is.Titles()[title]
		samePlace := a.ID == b.ID && a.Season == b.Season && a.Episode == b.Episode
		return samePlace && a.Duration == b.Duration && earlier.onOffer(int(old)) == later.onOffer(int(title))
	}
	for series := range is.NumSeries() {
		if v.renumber(was.Episodes(series)[0]) != is.Episodes(series)[0] || v.renumber(earlier.openers[series]) != later.openers[series] {
			return Revision{}, false
		}
		if !slices.EqualFunc(was.Episodes(series), is.Episodes(series), sameEpisode) {
			v.series = append(v.series, int32(series))
		}
	}
	return v, true
}

// Revised returns the shortlist for the ranker that some revisions lead to. cached takes the place of
// [Depth.Cached], and must hold no other titles. It reports false if the viewer is in a series that has changed.
func (s *Shortlist) Revised(revisions []Revision, cached *Cache) (revised *Shortlist, ok bool) {
	next := *s
	next.raised, next.ratings, next.progress = slices.Clone(s.raised), slices.Clone(s.ratings), slices.Clone(s.progress)
	if s.cached != nil {
		next.cached = cached
	}
	for _, v := range revisions {
		for i, at := range next.progress {
			if _, changed := slices.BinarySearch(v.series, at.series); changed {
				return nil, false
			}
			next.progress[i].Title = v.renumber(at.Title)
		}
		for i, raised := range next.raised {
			next.raised[i].Title = v.renumber(raised.Title)
		}
		for i, rated := range next.ratings {
			next.ratings[i].Title = v.renumber(rated.Title)
		}
	}
	return &next, true
}
