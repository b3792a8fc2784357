package profiles

import (
	"cmp"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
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

// A packedBlend has a blend's weights laid out for scoring, in any catalog.
type packedBlend struct {
	*blend
	// packed has each learnt part's weights to the prominent titles, and toTail those to the others.
	packed [numLearntParts][]sparse.Packed
	toTail [numLearntParts]sparse.Rows
}

func (b *blend) pack() packedBlend {
	laidOut := packedBlend{blend: b}
	for p, rows := range b.rows {
		laidOut.packed[p], laidOut.toTail[p] = rows.Split(len(b.Prominent))
	}
	return laidOut
}

// blendModel has a cohort for each prominent title, and one for each set of genres among the others.
type blendModel struct {
	packedBlend
	genres *genreModel
	layout Layout
	// slots is by title. It has -1 for a title that the blend lacks.
	slots []int32
	// slotTitles has each slot's title, or -1 if the catalog lacks it, and slotGenres its cohort in the genre model.
	slotTitles, slotGenres []int32
	// cohortSlots has the slot of each of the first cohorts, which are those of the prominent titles.
	cohortSlots []int32
	// standing has, for each prominent slot, the weighted sum of the parts that are the same for every viewer.
	standing []float32
	// genreCohorts has each cohort's cohort in the genre model.
	genreCohorts []int32
	// sharedCohorts has, by cohort in the genre model, the cohort of the titles that are not prominent.
	sharedCohorts []int32
	// genreVectors are the rows of the genre model's vectors.
	genreVectors [][]float32
	// kindGenres has the genres of each of that model's cohorts in turn, and firstGenre where each begins.
	kindGenres, firstGenre []int32
	predictions            sync.Pool
}

func (b *blend) model(c *catalog.Catalog) *blendModel { return b.pack().model(c) }

func (b packedBlend) model(c *catalog.Catalog) *blendModel {
	titles := len(c.Titles())
	m := &blendModel{
		packedBlend: b, genres: newGenreModel(c),
		slots:      slices.Repeat([]int32{-1}, titles),
		slotTitles: slices.Repeat([]int32{-1}, len(b.Titles)), slotGenres: make([]int32, len(b.Titles)),
		layout: Layout{Cohort: make([]int32, titles), BestRendition: true},
	}
	m.predictions.New = func() any { return m.newPrediction() }
	m.genreVectors = make([][]float32, len(c.Genres()))
	for genre := range m.genreVectors {
		for _, value := range m.genres.vectors.RawRowView(genre) {
			m.genreVectors[genre] = append(m.genreVectors[genre], float32(value))
		}
	}
	m.listKindGenres(c)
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
		m.slots[title], m.slotTitles[slot], m.slotGenres[slot] = int32(slot), int32(title), m.genres.layout.Cohort[title]
		if slot < len(b.Prominent) {
			m.layout.Cohort[title] = addCohort(title)
			m.cohortSlots = append(m.cohortSlots, int32(slot))
		}
	}
	for _, p := range b.Prominent {
		figures := p.figures()
		m.standing = append(m.standing, b.Weights.dot(&figures))
	}
	m.sharedCohorts = slices.Repeat([]int32{-1}, m.genres.layout.Cohorts)
	for title, slot := range m.slots {
		if slot >= 0 && int(slot) < len(b.Prominent) {
			continue
		}
		genres := m.genres.layout.Cohort[title]
		if m.sharedCohorts[genres] < 0 {
			m.sharedCohorts[genres] = addCohort(title)
		}
		m.layout.Cohort[title] = m.sharedCohorts[genres]
	}
	m.layout.Cohorts, m.layout.Prior = len(m.genreCohorts), m.priors()
	return m
}

// listKindGenres relies on the genre model's numbering its cohorts in the order of their first titles.
func (m *blendModel) listKindGenres(c *catalog.Catalog) {
	m.firstGenre = []int32{0}
	for title, kind := range m.genres.layout.Cohort {
		if int(kind) < len(m.firstGenre)-1 {
			continue
		}
		for _, genre := range c.GenresOf(title) {
			m.kindGenres = append(m.kindGenres, int32(genre))
		}
		m.firstGenre = append(m.firstGenre, int32(len(m.kindGenres)))
	}
}

func (m *blendModel) priors() []float64 {
	priors := slices.Repeat([]float64{float64(m.UnknownPrior)}, len(m.slots))
	for slot, prior := range m.Prior {
		if title := m.slotTitles[slot]; title >= 0 {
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
	means, cosines, byGenres := predicted.means, predicted.cosines, weights[genrePart]
	clear(means)
	for p := range numLearntParts {
		vector.AddLimited(means, weights[p], predicted.scales[p], predicted.prominent[p][:len(means)])
	}
	vector.AddScaled(means, scale, m.standing)
	byCohort, kinds := predicted.byCohort, m.genreCohorts[:len(predicted.byCohort)]
	for cohort, kind := range kinds {
		byCohort[cohort] = byGenres * cosines[kind]
	}
	for cohort, slot := range m.cohortSlots {
		byCohort[cohort] += means[slot]
	}
	fillScores(scores, byCohort)
	m.showNewcomer(p, predicted, scores)
	return m.raiseTail(predicted, weights, scores, raised)
}

// raiseTail appends the titles of the tail for which the counted parts have the most to say.
func (m *blendModel) raiseTail(predicted *prediction, weights parts, scores []float64, raised []Scored) []Scored {
	highest := predicted.tail.highest(m.tailMeans(predicted, weights), mostRaised)
	var (
		means [mostRaised]float32
		own   [mostRaised]float64
		// Each key is a title and then its place in highest, since plain numbers sort fastest.
		keys [mostRaised]uint64
	)
	for i, e := range highest {
		means[i], keys[i] = e.Weight, uint64(m.slotTitles[e.Column])<<32|uint64(i)
	}
	fillScores(own[:], means[:])
	slices.Sort(keys[:len(highest)])
	for _, key := range keys[:len(highest)] {
		i := uint32(key)
		cohort := m.sharedCohorts[m.slotGenres[highest[i].Column]]
		raised = append(raised, Scored{Title: int32(key >> 32), Value: max(own[i], scores[cohort])})
	}
	return raised
}

// fillScores turns weighted means of the parts into scores. It is linear, so that a
// difference in score stands for the same difference in plays anywhere in a list.
func fillScores(scores []float64, means []float32) {
	vector.WidenLimited(scores, baseScore, 1-baseScore, leastScore, means)
}

// aboveBase sets each of to to base, plus slope times what a model has to say for a title with that score.
func aboveBase(to []float64, base, slope float64, scores []float64) {
	vector.Ramp(to, base, slope, float64(float32(baseScore)), scores)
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
	for p := range numLearntParts {
		figures[p] = vector.WithinOne(predicted.sum(p, slot) * predicted.scales[p])
	}
	figures[genrePart] = predicted.cosines[m.slotGenres[slot]]
	return figures
}

func (m *blendModel) Demand(scores, demand []float64) {
	aboveBase(demand, 1, m.Lift, scores)
}
