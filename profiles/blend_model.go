package profiles

import (
	"cmp"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

const (
	// baseScore is that of a title of which nothing speaks for or against it.
	// Where the model is unsure, it brings scores close, and so widens the window.
	baseScore = 0.15
	// leastScore keeps every title in the ranking, so that a narrow query still gets a full list.
	leastScore = 1e-4
	// mostRaised is how many titles of the tail are scored one by one for a viewer.
	mostRaised = 48
)

// blendModel has a cohort for each prominent title, and one for each set of genres among the others.
type blendModel struct {
	*blend
	genres *genreModel
	layout Layout
	// slots is by title and titles by slot. Each has -1 where the other side lacks the title.
	slots, titles []int32
	// cohortSlots has the slot of each of the first cohorts, which are those of the prominent titles.
	cohortSlots []int32
	// standing has, for each of those, the weighted sum of the parts that are the same for every viewer.
	standing []float32
	// genreCohorts has each cohort's cohort in the genre model.
	genreCohorts []int32
	predictions  sync.Pool
}

func (b *blend) model(c *catalog.Catalog) *blendModel {
	titles := len(c.Titles())
	m := &blendModel{
		blend: b, genres: newGenreModel(c),
		slots: slices.Repeat([]int32{-1}, titles), titles: slices.Repeat([]int32{-1}, len(b.Titles)),
		layout: Layout{Cohort: make([]int32, titles), BestRendition: true},
	}
	m.predictions.New = func() any { return newPrediction(b) }
	addCohort := func(title int) int32 {
		m.genreCohorts = append(m.genreCohorts, m.genres.layout.Cohort[title])
		return int32(len(m.genreCohorts) - 1)
	}
	for slot, id := range b.Titles {
		title, ok := c.Find(id)
		if !ok {
			continue
		}
		if title = c.Pilot(title); m.slots[title] >= 0 {
			continue
		}
		m.slots[title], m.titles[slot] = int32(slot), int32(title)
		if slot < len(b.Prominent) {
			m.layout.Cohort[title] = addCohort(title)
			m.cohortSlots = append(m.cohortSlots, int32(slot))
			figures := b.Prominent[slot].figures()
			m.standing = append(m.standing, b.Weights.dot(&figures))
		}
	}
	shared := map[int32]int32{} // by the genre model's cohort
	for title, slot := range m.slots {
		if slot >= 0 && int(slot) < len(b.Prominent) {
			continue
		}
		genres := m.genres.layout.Cohort[title]
		if _, ok := shared[genres]; !ok {
			shared[genres] = addCohort(title)
		}
		m.layout.Cohort[title] = shared[genres]
	}
	m.layout.Cohorts, m.layout.Prior = len(m.genreCohorts), m.priors()
	return m
}

func (m *blendModel) priors() []float64 {
	priors := slices.Repeat([]float64{float64(m.UnknownPrior)}, len(m.slots))
	for slot, prior := range m.Prior {
		if title := m.titles[slot]; title >= 0 {
			priors[title] = float64(prior)
		}
	}
	return priors
}

func (m *blendModel) Layout() Layout { return m.layout }

func (m *blendModel) Score(p Profile, scores []float64) { m.scoreAndRaise(p, scores, nil) }

func (m *blendModel) scoreAndRaise(p Profile, scores []float64, raised []Scored) []Scored {
	if len(p.Ratings)+len(p.Genres) == 0 {
		clear(scores)
		return raised
	}
	predicted := m.predict(p)
	defer m.release(predicted)

	// This is the weighted mean of [blendModel.figures], with what is the same for many titles worked out once.
	weights, scale := m.weightsFor(p)
	learntWeights := (*[numLearntParts]float32)(weights[:numLearntParts])
	byGenres := func(cohort int32) float32 {
		return weights[genrePart] * float32(predicted.cosines[m.genreCohorts[cohort]])
	}
	for cohort, slot := range m.cohortSlots {
		scores[cohort] = scoreOf(predicted.weighed(slot, learntWeights) + byGenres(int32(cohort)) + scale*m.standing[cohort])
	}
	for cohort := len(m.cohortSlots); cohort < len(scores); cohort++ {
		scores[cohort] = scoreOf(byGenres(int32(cohort)))
	}
	m.showNewcomer(p, predicted, scores)

	predicted.tail = predicted.tail[:0]
	for _, slot := range predicted.reached {
		if title := m.titles[slot]; title >= 0 && !predicted.seen[slot] {
			mean := predicted.weighed(slot, learntWeights) + byGenres(m.layout.Cohort[title])
			predicted.tail = append(predicted.tail, sparse.Entry{Column: title, Weight: max(mean, 0)})
		}
	}
	for _, e := range sparse.Largest(predicted.tail, mostRaised) {
		raised = append(raised, Scored{Title: e.Column, Value: max(scoreOf(e.Weight), scores[m.layout.Cohort[e.Column]])})
	}
	return raised
}

// scoreOf turns a weighted mean of the parts into a score. It is linear, so that a
// difference in score stands for the same difference in plays anywhere in a list.
func scoreOf(mean float32) float64 {
	score := baseScore + (1-baseScore)*float64(mean)
	if score < leastScore {
		return leastScore
	}
	if score > 1 { // by rounding
		return 1
	}
	return score
}

// aboveBase is what a model has to say for a title with this score.
func aboveBase(score float64) float64 {
	if score < baseScore {
		return 0
	}
	return score - baseScore
}

// weightsFor returns weights that add up to 1, and the factor that brought them there.
func (m *blendModel) weightsFor(p Profile) (weights parts, scale float32) {
	weights = m.Weights
	if len(p.Genres) > 0 { // Genres that a viewer names must beat what is merely popular.
		merelyPopular := weights[popularityPart] + weights[dailyTrendPart] + weights[fastTrendPart] + weights[slowTrendPart]
		weights[genrePart] = max(weights[genrePart], 2*merelyPopular)
	}
	var total float32
	for _, weight := range weights {
		total += weight
	}
	scale = 1 / cmp.Or(total, 1)
	for i := range weights {
		weights[i] *= scale
	}
	return weights, scale
}

// figures returns the parts of the title at a slot, which the catalog must have.
func (m *blendModel) figures(predicted *prediction, slot int32) (figures parts) {
	if int(slot) < len(m.Prominent) {
		figures = m.Prominent[slot].figures()
	}
	for p, sum := range predicted.sums[slot] {
		figures[p] = withinOne(sum * predicted.scales[p])
	}
	figures[genrePart] = float32(predicted.cosines[m.genres.layout.Cohort[m.titles[slot]]])
	return figures
}

func (m *blendModel) Demand(scores, demand []float64) {
	for cohort, score := range scores {
		demand[cohort] = 1 + m.Lift*aboveBase(score)
	}
}
