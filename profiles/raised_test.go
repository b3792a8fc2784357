package profiles

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

// fixedModel gives every viewer the same scores.
type fixedModel struct {
	layout Layout
	scores []float64
	raised []Scored
}

func (m fixedModel) Layout() Layout                    { return m.layout }
func (m fixedModel) Score(_ Profile, scores []float64) { copy(scores, m.scores) }
func (m fixedModel) Demand(scores, demand []float64)   { copy(demand, scores) }

func (m fixedModel) scoreAndRaise(p Profile, scores []float64, raised []Scored) []Scored {
	m.Score(p, scores)
	return append(raised, m.raised...)
}

func TestRaisedTitlesRankAsIfEachHadItsOwnCohort(t *testing.T) {
	const titles = 24
	rapid.Check(t, func(t *rapid.T) {
		some := func(label string, end int) *roaring.Bitmap {
			return roaring.BitmapOf(rapid.SliceOf(rapid.Uint32Range(0, uint32(end-1))).Draw(t, label)...)
		}
		c := shelf(t, titles, func(all []catalog.Title) {
			for title := range roaring.Values(some("with 1080p", titles)) {
				all[title].Renditions = append(all[title].Renditions, catalog.Rendition{Resolution: 1080, Size: 1})
			}
		})
		shared := fixedModel{layout: Layout{Cohorts: 2}, scores: []float64{0.25, 0.5}}
		own, raised := fixedModel{layout: Layout{Cohorts: titles}}, some("raised", titles)
		for title := range int32(titles) {
			score := shared.scores[title%2]
			if raised.Contains(uint32(title)) {
				score += float64(rapid.IntRange(0, 4).Draw(t, "eighths")) / 8
				shared.raised = append(shared.raised, Scored{Title: title, Value: score})
			}
			shared.layout.Cohort = append(shared.layout.Cohort, title%2)
			own.layout.Cohort, own.scores = append(own.layout.Cohort, title), append(own.scores, score)
		}
		cached := some("cached", c.NumRenditions())
		q := Query{
			Device: rapid.SampledFrom([]catalog.Resolution{720, 1080}).Draw(t, "device"), Count: rapid.IntRange(1, 5).Draw(t, "count"),
			Tolerance: float64(rapid.IntRange(0, 7).Draw(t, "tolerance")) / 8, Exclude: some("excluded", titles),
			Genres: rapid.SliceOfN(rapid.IntRange(0, 1), 0, 1).Draw(t, "genres"),
		}
		outcome := func(m Model) (List, []Span) {
			var taste Taste
			r := NewRanker(c, m, nil)
			r.Score(Profile{}, &taste)
			w := r.Window(&taste, q)
			var offered []Span
			for _, span := range w.AppendOffers(nil) {
				offered = append(offered, r.Offers()[span.First:span.End]...)
			}
			slices.SortFunc(offered, func(a, b Span) int { return cmp.Compare(a.First, b.First) })
			return w.List(r.Cache(cached)), offered
		}
		list, offered := outcome(shared)
		if wantList, wantOffered := outcome(own); !reflect.DeepEqual(list, wantList) || !slices.Equal(offered, wantOffered) {
			t.Fatalf("got %v from %v, want %v from %v", list, offered, wantList, wantOffered)
		}
	})
}
