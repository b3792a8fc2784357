package profiles

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/recsvc/recsvc/catalog"
)

// A hybrid score is the sum of these parts, each times a figure of at most 1.
// They were chosen on validation splits; see docs/methods.md.
const (
	// basePart is what a title scores of which nothing speaks for or against it.
	// Where the model is unsure, it brings scores close, and so widens the window.
	basePart          = 0.1
	genrePart         = 0.09
	popularityPart    = 0.045
	collaborativePart = 1 - basePart - genrePart - popularityPart
)

const (
	// firmPrediction is the best prediction at which a viewer's collaborative part reaches half its range.
	firmPrediction = 0.15
	// leastScore keeps every title in the ranking, so that a narrow query still gets a full list.
	leastScore = 1e-4
)

// hybridModel has a cohort for each title of the head, and
// one for each set of genres among the other titles.
type hybridModel struct {
	*Hybrid
	genres *genreModel
	layout Layout
	places []int32 // by title: its place in the head, or -1
	// These are by cohort.
	place, genreCohort []int32
	popularity         []float64
}

// Model applies what was learnt to a catalog, which may have gained or lost
// titles since. A new title is ranked by its genres.
func (h *Hybrid) Model(c *catalog.Catalog) Model { return h.model(c) }

func (h *Hybrid) model(c *catalog.Catalog) *hybridModel {
	titles := len(c.Titles())
	m := &hybridModel{Hybrid: h, genres: newGenreModel(c), places: slices.Repeat([]int32{-1}, titles)}
	m.layout = Layout{Cohort: make([]int32, titles), Prior: make([]float64, titles), BestRendition: true}
	add := func(title int, place int32, popularity float64) int32 {
		m.place, m.popularity = append(m.place, place), append(m.popularity, popularity)
		m.genreCohort = append(m.genreCohort, m.genres.layout.Cohort[title])
		return int32(len(m.place) - 1)
	}
	for place, id := range h.about.Head {
		if title, ok := c.Find(id); ok {
			m.places[title] = int32(place)
			m.layout.Cohort[title] = add(title, int32(place), h.about.Likes[place]/h.about.Likes[0])
		}
	}
	tail := map[int32]int32{}
	for title, t := range c.Titles() {
		m.layout.Prior[title] = h.about.Demand.prior(h.about.Views[t.ID])
		if m.places[title] >= 0 {
			continue
		}
		genres := m.genres.layout.Cohort[title]
		if _, ok := tail[genres]; !ok {
			tail[genres] = add(title, -1, 0)
		}
		m.layout.Cohort[title] = tail[genres]
	}
	m.layout.Cohorts = len(m.place)
	return m
}

func (m *hybridModel) Layout() Layout { return m.layout }

func (m *hybridModel) Score(p Profile, scores []float64) {
	if len(p.Ratings)+len(p.Genres) == 0 {
		clear(scores)
		return
	}
	cosines := make([]float64, m.genres.layout.Cohorts)
	m.genres.cosines(genreVector(m.genres.catalog, p, opinion), cosines)

	predicted, best := m.predict(p.Ratings), float32(0)
	for _, prediction := range predicted {
		if prediction > best {
			best = prediction
		}
	}
	scale := collaborativePart / (float64(best) + firmPrediction)
	for cohort, place := range m.place {
		score := basePart + genrePart*cosines[m.genreCohort[cohort]] + popularityPart*m.popularity[cohort]
		if place >= 0 {
			score += scale * float64(predicted[place])
		}
		if score < leastScore {
			score = leastScore
		}
		scores[cohort] = score
	}
}

// predict returns the collaborative model's score of each title of the head.
// A rating counts for less the more ratings have come after it, down to a lasting part.
func (m *hybridModel) predict(history History) []float32 {
	const lasting = 0.1
	size := len(m.about.Head)
	predicted := make([]float32, size)
	ratings, read := latestFirst(slices.Clone(history)), 0
	for first, end := 0, 0; first < len(ratings) && read < mostRatings; first = end {
		// Ratings of one time, as all are without timestamps, share their mean age.
		for end < len(ratings) && ratings[end].Time == ratings[first].Time {
			end++
		}
		recency := lasting + (1-lasting)*math.Exp2(-float64(first+end-1)/2/m.about.HalfLife)
		for _, rated := range ratings[first:end] {
			if place, weight := int(m.places[rated.Title]), recency*opinion(rated.Value); place >= 0 && weight != 0 && read < mostRatings {
				blas32.Implementation().Saxpy(size, float32(weight), m.weights[place*size:], 1, predicted, 1)
				read++
			}
		}
	}
	return predicted
}

func (m *hybridModel) Demand(scores, demand []float64) {
	for cohort, score := range scores {
		demand[cohort] = m.about.Demand.lift(score)
	}
}

// demandCurve says how likely a viewer is to play a title unprompted: in proportion
// to (views + Smoothing)^Exponent × (1 + Lift × what its score has above the base).
type demandCurve struct {
	Smoothing float64 `json:"smoothing"`
	Exponent  float64 `json:"exponent"`
	Lift      float64 `json:"lift"`
}

func (d demandCurve) prior(views float64) float64 { return math.Pow(views+d.Smoothing, d.Exponent) }
func (d demandCurve) lift(score float64) float64  { return 1 + d.Lift*aboveBase(score) }

func aboveBase(score float64) float64 {
	if score < basePart {
		return 0
	}
	return score - basePart
}
