package profiles

import (
	"cmp"
	"math"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

// A likeningModel has learnt which titles are alike.
type likeningModel interface {
	// liken fills likeness, by title, with values from 0 to 1. It leaves 0 where it knows too little.
	liken(title int, likeness []float64)
}

// Similar returns up to count films and pilots that are like a title, the most alike first, with scores of at most 1.
// What the model has learnt decides, tempered by genres. Where it has learnt little or nothing, genres
// decide, and popularity breaks their ties. It takes time in proportion to the model and the catalog.
func (r *Ranker) Similar(title, count int) []Scored {
	// The first of these is the part of the learnt likeness that a title keeps if it shares no genre.
	const acrossGenres, genreWeight, popularityWeight = 0.5, 0.05, 0.005
	c := r.catalog
	pilot, learnt := c.Pilot(title), make([]float64, len(c.Titles()))
	if model, ok := r.model.(likeningModel); ok {
		model.liken(pilot, learnt)
	}
	best := newShortlist(min(max(count, 0), len(learnt)))
	for other, likeness := range learnt {
		genres := genreCosine(c.GenresOf(pilot), c.GenresOf(other))
		score := likeness*(acrossGenres+(1-acrossGenres)*genres) + genres*(genreWeight+popularityWeight*r.popularity[other])
		if score > 0 && other != pilot && c.Pilot(other) == other {
			best.offer(entry{preference: score / (1 + genreWeight + popularityWeight), title: int32(other)})
		}
	}
	similar := make([]Scored, len(best.entries))
	for i, e := range best.entries {
		similar[i] = Scored{Title: e.title, Value: e.preference}
	}
	return similar
}

// genreCosine is that of two titles' vectors in the genre model.
func genreCosine(a, b []int) float64 {
	shared := 0.0
	for _, genre := range a {
		if slices.Contains(b, genre) {
			shared++
		}
	}
	return shared / math.Sqrt(float64(max(len(a)*len(b), 1)))
}

// liken takes two titles to be alike if they lead to the same titles: it is the mean cosine of their
// rows of weights. A cosine does not grow with a title's audience, as a weight or a count does.
func (m *blendModel) liken(title int, likeness []float64) {
	slot := m.slots[title]
	if slot < 0 {
		return
	}
	compared := [...]part{likedPart, aroundPart}
	for _, p := range compared {
		for other, cosine := range rowCosines(m.rows[p], int(slot), len(m.Titles)) {
			if alike := m.slotTitles[other]; alike >= 0 && cosine > 0 {
				likeness[alike] += cosine / float64(len(compared))
			}
		}
	}
}

// rowCosines returns the cosine of one row to each, or nil if there is no such row.
func rowCosines(rows sparse.Rows, row, columns int) []float64 {
	if row >= len(rows) || len(rows[row]) == 0 {
		return nil
	}
	own, ownSquares := make([]float32, columns), float32(0)
	for _, e := range rows[row] {
		own[e.Column] = e.Weight
		ownSquares += e.Weight * e.Weight
	}
	cosines := make([]float64, len(rows))
	for other, entries := range rows {
		var product, squares float32
		for _, e := range entries {
			product += own[e.Column] * e.Weight
			squares += e.Weight * e.Weight
		}
		cosines[other] = min(float64(product)/cmp.Or(math.Sqrt(float64(ownSquares)*float64(squares)), 1), 1)
	}
	return cosines
}
