package profiles

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/recsvc/recsvc/catalog"
)

// This file serves the models that were stored in format 1, so that a plan keeps its
// answers until the next refresh. No such model is trained any more.

// A score is the sum of firstBase and these weights, each times a figure of at most 1.
const (
	firstBase                = 0.1
	firstGenreWeight         = 0.09
	firstPopularityWeight    = 0.045
	firstCollaborativeWeight = 1 - firstBase - firstGenreWeight - firstPopularityWeight
	// firmPrediction is the best prediction at which the collaborative figure reaches half its range.
	firmPrediction = 0.15
)

// firstHybrid is EASE on the most liked titles, blended with genres and popularity.
type firstHybrid struct {
	about   firstFacts
	weights []float32 // from each title of the head to each
}

type firstFacts struct {
	Ridge float64 `json:"ridge"`
	// HalfLife is the number of later ratings after which one counts half as much.
	HalfLife float64     `json:"half_life"`
	Demand   demandCurve `json:"demand"`
	Head     []string    `json:"head"`
	Likes    []float64   `json:"likes"`
	// Views are as [weighedViews] counts them.
	Views map[string]float64 `json:"views"`
}

func readFirstHybrid(facts, weights []byte) (*firstHybrid, error) {
	h := &firstHybrid{weights: make([]float32, len(weights)/4)}
	if json.Unmarshal(facts, &h.about) != nil {
		return nil, errDamagedModel
	}
	if head := len(h.about.Head); len(h.about.Likes) != head || len(weights) != 4*head*head {
		return nil, errDamagedModel
	}
	_, err := binary.Decode(weights, binary.LittleEndian, h.weights)
	return h, err
}

// firstModel has a cohort for each title of the head, and
// one for each set of genres among the other titles.
type firstModel struct {
	*firstHybrid
	genres *genreModel
	layout Layout
	places []int32 // by title: its place in the head, or -1
	// These are by cohort.
	place, genreCohort []int32
	popularity         []float64
}

func (h *firstHybrid) model(c *catalog.Catalog) *firstModel {
	titles := len(c.Titles())
	m := &firstModel{firstHybrid: h, genres: newGenreModel(c), places: slices.Repeat([]int32{-1}, titles)}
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

func (m *firstModel) Layout() Layout { return m.layout }

func (m *firstModel) Score(p Profile, scores []float64) {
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
	scale := firstCollaborativeWeight / (float64(best) + firmPrediction)
	for cohort, place := range m.place {
		score := firstBase + firstGenreWeight*cosines[m.genreCohort[cohort]] + firstPopularityWeight*m.popularity[cohort]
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
func (m *firstModel) predict(history History) []float32 {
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

func (m *firstModel) Demand(scores, demand []float64) {
	for cohort, score := range scores {
		demand[cohort] = 1 + m.about.Demand.Lift*max(score-firstBase, 0)
	}
}
