package profiles

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

// likedHalfLife is the number of later events after which a rating counts half as much in likedPart.
const likedHalfLife = 16

// A prediction is what a blend's rows say of one profile. It is as large as the
// catalog, so it is reused, and only the slots that were reached are cleared.
type prediction struct {
	// sums and seen are by slot.
	sums [][numLearntParts]float32
	seen []bool
	// reached has the slots of the tail whose sums are not 0.
	reached []int32
	// best is each part's highest sum among unseen titles, and scales brings that close to 1.
	best, scales [numLearntParts]float32
	// cosines is by the genre model's cohort.
	cosines []float64

	events History
	tail   []sparse.Entry
}

func newPrediction(b *blend) *prediction {
	return &prediction{sums: make([][numLearntParts]float32, len(b.Titles)), seen: make([]bool, len(b.Titles))}
}

// predict returns a prediction that must be released.
func (m *blendModel) predict(p Profile) *prediction {
	predicted := m.predictions.Get().(*prediction)
	predicted.cosines = slices.Grow(predicted.cosines[:0], m.genres.layout.Cohorts)[:m.genres.layout.Cohorts]
	m.genres.cosines(genreVector(m.genres.catalog, p, opinion), predicted.cosines)

	predicted.events = appendInOrder(predicted.events[:0], p.Ratings, m.slots)
	slices.Reverse(predicted.events)
	m.markSeen(predicted, true)
	m.addLiked(predicted)
	m.addLatest(predicted)

	predicted.best = [numLearntParts]float32{}
	for slot := range m.Prominent {
		predicted.weigh(int32(slot))
	}
	for _, slot := range predicted.reached {
		predicted.weigh(slot)
	}
	for p, best := range predicted.best {
		predicted.scales[p] = 1 / max(best+m.Firm[p], 1e-12)
	}
	return predicted
}

// weigh lets a title that has not been seen be the best of any part.
func (p *prediction) weigh(slot int32) {
	for part, sum := range p.sums[slot] {
		if sum > p.best[part] && !p.seen[slot] {
			p.best[part] = sum
		}
	}
}

// weighed returns the weighted sum of a title's learnt parts.
func (p *prediction) weighed(slot int32, weights *[numLearntParts]float32) float32 {
	sums := &p.sums[slot]
	return weights[likedPart]*withinOne(sums[likedPart]*p.scales[likedPart]) +
		weights[nextPart]*withinOne(sums[nextPart]*p.scales[nextPart]) +
		weights[straightAfterPart]*withinOne(sums[straightAfterPart]*p.scales[straightAfterPart]) +
		weights[aroundPart]*withinOne(sums[aroundPart]*p.scales[aroundPart])
}

// withinOne limits a figure. Only a seen title can pass 1, and only dislikes can pass -1.
func withinOne(figure float32) float32 {
	if figure > 1 {
		return 1
	}
	if figure < -1 {
		return -1
	}
	return figure
}

func (m *blendModel) release(predicted *prediction) {
	m.markSeen(predicted, false)
	clear(predicted.sums[:len(m.Prominent)])
	for _, slot := range predicted.reached {
		predicted.sums[slot] = [numLearntParts]float32{}
	}
	predicted.reached = predicted.reached[:0]
	m.predictions.Put(predicted)
}

func (m *blendModel) markSeen(predicted *prediction, seen bool) {
	for _, e := range predicted.events {
		if slot := m.slots[e.Title]; slot >= 0 {
			predicted.seen[slot] = seen
		}
	}
}

// addLiked counts a rating for less the more events have come after it, down to a lasting part.
func (m *blendModel) addLiked(predicted *prediction) {
	const lasting = 0.1
	events, read := predicted.events, 0
	for first, end := 0, 0; first < len(events) && read < mostRatings; first = end {
		// Events of one time, as all are without timestamps, share their mean age.
		for end < len(events) && events[end].Time == events[first].Time {
			end++
		}
		recency := lasting + (1-lasting)*math.Exp2(-float64(first+end-1)/2/likedHalfLife)
		for _, e := range events[first:end] {
			if slot := int(m.slots[e.Title]); slot >= 0 && slot < m.Head && read < mostRatings {
				predicted.addRow(likedPart, m.rows[likedPart][slot], float32(recency*opinion(e.Value)))
				read++
			}
		}
	}
}

// addLatest adds the rows of the parts that rest on order. Without times, the titles that it reads count alike.
func (m *blendModel) addLatest(predicted *prediction) {
	events := predicted.events[:min(len(predicted.events), memory)]
	weight, straightness := float32(1), float32(1)
	for age, e := range events {
		if age > 0 && m.Pause > 0 {
			weight *= link(e, events[age-1], m.Pause)
			straightness *= straightFading
		}
		slot, strength := int(m.slots[e.Title]), weight*appetite(e)
		if slot < 0 || strength == 0 {
			continue
		}
		if slot < m.Head {
			predicted.addRow(nextPart, m.rows[nextPart][slot], strength)
		}
		m.addCounted(predicted, aroundPart, slot, strength)
		if age < straightMemory {
			m.addCounted(predicted, straightAfterPart, slot, strength*straightness)
		}
	}
}

func (p *prediction) addRow(to part, row []sparse.Entry, weight float32) {
	sums := p.sums
	_ = sums[0][to] // This spares the loop a check of its bounds.
	for _, e := range row {
		sums[e.Column][to] += weight * e.Weight
	}
}

// addCounted adds a row that may reach the tail. Its weights are all above 0.
func (m *blendModel) addCounted(predicted *prediction, to part, slot int, weight float32) {
	for _, e := range m.rows[to][slot] {
		sums := &predicted.sums[e.Column]
		if int(e.Column) >= len(m.Prominent) && sums[aroundPart] == 0 && sums[straightAfterPart] == 0 {
			predicted.reached = append(predicted.reached, e.Column)
		}
		sums[to] += weight * e.Weight
	}
}

// firmPredictions returns a fifth of a usual viewer's best prediction in each part.
// A viewer for whom a part has much less to say is then little swayed by it.
func (m *blendModel) firmPredictions(histories []History) (firm [numLearntParts]float32) {
	const mostViewers = 300
	var bests [numLearntParts][]float32
	for _, history := range spread(histories, mostViewers) {
		predicted := m.predict(Profile{Ratings: history})
		for p, best := range predicted.best {
			if best > 0 {
				bests[p] = append(bests[p], best)
			}
		}
		m.release(predicted)
	}
	for p, values := range bests {
		slices.Sort(values)
		if firm[p] = 0.01; len(values) > 0 {
			firm[p] = values[len(values)/2] / 5
		}
	}
	return firm
}
