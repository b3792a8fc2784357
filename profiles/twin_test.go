package profiles_test

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/profiles"
)

// twin is the method read plainly, for one viewer: a row of the table of
// preferences for all renditions, a full sort and sliding sums.
type twin struct {
	world
	viewer
	device       int
	scores       []float64 // by cohort
	personalized bool
	preference   []float64 // by rendition
	ranking      []int     // each qualifying title's best playable rendition, best first
}

func newTwin(w world, v viewer) twin {
	t := twin{world: w, viewer: v, scores: make([]float64, w.model.Layout().Cohorts)}
	for _, rung := range w.catalog.Ladder() {
		if rung <= v.query.Device {
			t.device++
		}
	}
	w.model.Score(v.profile, t.scores)
	t.personalized = floats.Sum(t.scores) > 0

	t.preference = make([]float64, w.catalog.NumRenditions())
	for r := range t.preference {
		title := w.catalog.TitleOf(r)
		if t.personalized {
			t.preference[r] = t.scores[w.model.Layout().Cohort[title]] * t.interest(r)
		} else if t.views(title) > 0 {
			t.preference[r] = t.views(title) / float64(slices.Max(w.viewCounts))
		}
		if t.isBest(r) && t.qualifies(title) && (t.preference[r] > 0 || !t.personalized) {
			t.ranking = append(t.ranking, r)
		}
	}
	slices.SortStableFunc(t.ranking, t.compare)
	return t
}

// compare puts the preferred rendition first. Rounding error decides nothing.
func (t twin) compare(a, b int) int {
	return cmp.Compare(rounded(t.preference[b]), rounded(t.preference[a]))
}

func rounded(preference float64) float64 {
	if preference < 0x1p-26 {
		return preference
	}
	return math.RoundToEven(preference*0x1p40) / 0x1p40
}

func (t twin) interest(r int) float64 {
	if t.catalog.RankOf(r) > t.device {
		return 0
	}
	return float64(t.catalog.RankOf(r)) / float64(t.device)
}

func (t twin) isBest(r int) bool {
	_, end := t.catalog.Renditions(t.catalog.TitleOf(r))
	return t.interest(r) > 0 && (r+1 == end || t.interest(r+1) == 0)
}

func (t twin) views(title int) float64 {
	if t.viewCounts == nil {
		return 0
	}
	return float64(t.viewCounts[title])
}

func (t twin) leftOutAsSeen(title int) bool {
	return !t.query.IncludeSeen && slices.ContainsFunc(t.profile.Ratings, func(r profiles.Rated) bool { return int(r.Title) == title })
}

func (t twin) qualifies(title int) bool {
	if t.leftOutAsSeen(title) || t.query.Exclude != nil && t.query.Exclude.ContainsInt(title) {
		return false
	}
	for _, genre := range t.query.Genres {
		if slices.Contains(t.catalog.GenresOf(title), genre) {
			return true
		}
	}
	return len(t.query.Genres) == 0
}

func (t twin) top() []int { return t.ranking[:min(t.query.Count, len(t.ranking))] }

func (t twin) distortion(list []int) float64 {
	var got, best float64
	for i, r := range list {
		got += t.preference[r]
		best += t.preference[t.ranking[i]]
	}
	if best == 0 {
		return 0
	}
	return 1 - got/best
}

// reported is the distortion that a list states, which is of rounded preferences.
func (t twin) reported(list []int) float64 {
	t.preference = slices.Clone(t.preference)
	for r, preference := range t.preference {
		t.preference[r] = rounded(preference)
	}
	return min(max(t.distortion(list), 0), t.query.Tolerance)
}

// window returns its renditions in rising order.
func (t twin) window() []int {
	count := len(t.top())
	if count == 0 {
		return nil
	}
	end := count
	for k := count; k <= len(t.ranking); k++ {
		if t.distortion(t.ranking[k-count:k]) <= t.query.Tolerance+roundingError {
			end = k
		}
	}
	var window []int
	for _, best := range t.ranking[:end] {
		window = append(window, best)
		for r, _ := t.catalog.Renditions(t.catalog.TitleOf(best)); r < best && t.personalized; r++ {
			if t.compare(r, t.ranking[end-count]) <= 0 {
				window = append(window, r)
			}
		}
	}
	slices.Sort(window)
	return window
}

func (t twin) list() []int {
	cached := slices.DeleteFunc(t.window(), func(r int) bool { return !t.cached.ContainsInt(r) })
	slices.SortStableFunc(cached, t.compare)
	var list []int
	taken := map[int]bool{}
	for _, r := range slices.Concat(cached, t.top()) {
		if title := t.catalog.TitleOf(r); !taken[title] && len(list) < t.query.Count {
			list, taken[title] = append(list, r), true
		}
	}
	return list
}

// demand returns each rendition's share of the viewer's unprompted plays.
func (t twin) demand() []float64 {
	shares := t.demandByViews()
	if t.personalized {
		shares = t.demandByModel()
	}
	for r := range shares {
		if t.leftOutAsSeen(t.catalog.TitleOf(r)) {
			shares[r] = 0
		}
	}
	if total := floats.Sum(shares); total > 0 {
		floats.Scale(1/total, shares)
	}
	return shares
}

func (t twin) demandByViews() []float64 {
	byViews, equal := make([]float64, len(t.preference)), make([]float64, len(t.preference))
	for r := range byViews {
		if t.isBest(r) {
			byViews[r], equal[r] = t.views(t.catalog.TitleOf(r)), 1
		}
	}
	if floats.Sum(byViews) == 0 {
		return equal
	}
	return byViews
}

func (t twin) demandByModel() []float64 {
	layout, shares, byCohort := t.model.Layout(), make([]float64, len(t.preference)), make([]float64, len(t.scores))
	t.model.Demand(t.scores, byCohort)
	for r := range shares {
		title := t.catalog.TitleOf(r)
		switch {
		case !layout.BestRendition:
			shares[r] = byCohort[layout.Cohort[title]] * t.interest(r)
		case t.isBest(r):
			shares[r] = byCohort[layout.Cohort[title]]
		}
		if layout.Prior != nil {
			shares[r] *= layout.Prior[title]
		}
	}
	return shares
}
