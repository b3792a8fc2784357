package profiles_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/profiles"
)

func (t twin) worth(list []int, shares []float64) (worth, hits float64) {
	for slot, r := range list {
		worth += shares[slot] * t.preference[r]
		if t.cached.ContainsInt(r) {
			hits += shares[slot]
		}
	}
	return worth, hits
}

// options returns every rendition that an ordered list may hold.
func (t twin) options() (renditions []int) {
	for _, best := range t.ranking {
		renditions = append(renditions, best)
		for r, _ := t.catalog.Renditions(t.catalog.TitleOf(best)); r < best && t.personalized; r++ {
			renditions = append(renditions, r)
		}
	}
	return renditions
}

// eachRow visits every list of so many different titles.
func (t twin) eachRow(row, options []int, count int, visit func([]int)) {
	if len(row) == count {
		visit(row)
		return
	}
	for _, r := range options {
		if !slices.ContainsFunc(row, func(other int) bool { return t.catalog.TitleOf(other) == t.catalog.TitleOf(r) }) {
			t.eachRow(append(row, r), options, count, visit)
		}
	}
}

func TestOrderedListIsPlayableAndWithinTheTolerance(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		v := drawViewer(t, w.catalog)
		v.query.Count = rapid.SampledFrom([]int{3, 2, 1, 8, 20, 60}).Draw(t, "length")
		v.query.PositionDecay = rapid.SampledFrom([]float64{0.8, 0, 0.1, 3}).Draw(t, "decay")
		plain, window, cache := newTwin(w, v), windowOf(w.ranker, v), w.ranker.Cache(w.cached)
		list, options := window.Ordered(cache), plain.options()
		choices, _ := window.Choices(len(w.catalog.Titles()))

		var row, titles []int
		for _, item := range list.Items {
			chosen := slices.ContainsFunc(choices, func(c profiles.Choice) bool { return int(c.Rendition) == item.Rendition })
			if !slices.Contains(options, item.Rendition) || !chosen || slices.Contains(titles, item.Title) || item.Cached != w.cached.ContainsInt(item.Rendition) {
				t.Fatalf("item %+v of %+v is not allowed, is repeated or is marked wrongly", item, list)
			}
			row, titles = append(row, item.Rendition), append(titles, item.Title)
		}
		if len(row) != len(plain.top()) {
			t.Fatalf("the list has %d items, want %d", len(row), len(plain.top()))
		}
		shares := profiles.SlotShares(len(row), v.query.PositionDecay)
		worth, hits := plain.worth(row, shares)
		best, _ := plain.worth(plain.top(), shares)
		if worth < (1-v.query.Tolerance)*best-roundingError || best > 1e-6 && !near(list.Distortion, 1-worth/best) {
			t.Fatalf("the list is worth %v of %v, and reports distortion %v at tolerance %v", worth, best, list.Distortion, v.query.Tolerance)
		}
		if v.query.Count > 3 || len(options) > 30 || best < 1e-6 {
			return
		}

		// No row has more hits for as much worth. Where slots are alike, none within the tolerance has more.
		enough := worth + roundingError
		if v.query.PositionDecay == 0 {
			enough = (1-v.query.Tolerance)*best + roundingError
		}
		plain.eachRow(nil, options, len(row), func(other []int) {
			if otherWorth, otherHits := plain.worth(other, shares); otherWorth >= enough && otherHits > hits+roundingError {
				t.Fatalf("%v has hits %v and worth %v, and %v has %v and %v", row, hits, worth, other, otherHits, otherWorth)
			}
		})
	})
}

func TestResolutionWeightScalesTheInterest(t *testing.T) {
	forEachModel(t, func(t *rapid.T, w world) {
		v := drawViewer(t, w.catalog)
		weight := rapid.SampledFrom([]float64{0, 0.25, 1}).Draw(t, "weight")
		plain := newTwin(w, v)
		for _, item := range windowOf(w.ranker.WithResolutionWeight(weight), v).Top(nil).Items {
			score := plain.scores[w.model.Layout().Cohort[item.Title]]
			if want := score * (1 - weight*(1-plain.interest(item.Rendition))); plain.personalized && !near(item.Score, want) || !plain.isBest(item.Rendition) {
				t.Fatalf("at weight %v, item %+v should score %v at its best rendition", weight, item, want)
			}
		}
	})
}
