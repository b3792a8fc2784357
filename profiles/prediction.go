package profiles

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// A prediction is what a blend's rows say of one profile. It is as large as the
// catalog, so it is reused, and only the slots that were reached are cleared.
type prediction struct {
	// prominent has each learnt part's sums by slot. Only the first so many are used.
	prominent  [numLearntParts]vector.Columns
	prominents int
	// tail has the sums of the titles beyond the prominent ones.
	tail tailSums
	// seen has the slots of the viewer's titles and, for good, those of the titles that the catalog lacks.
	seen bitSet
	// seenProminent lists the viewer's prominent slots.
	seenProminent []int32
	// best is each part's highest sum among unseen titles, and scales brings that close to 1.
	best, scales [numLearntParts]float32
	// cosines is by the genre model's cohort.
	cosines []float32

	events          History
	addends         []addend
	kinds           []int32
	byGenre         []float64
	means, byCohort []float32
}

// An addend is a packed row that is yet to be added to one part.
type addend struct {
	row    sparse.Packed
	to     part
	weight float32
}

func (m *blendModel) newPrediction() *prediction {
	seen := newBitSet(len(m.slotTitles))
	for slot, title := range m.slotTitles {
		if title < 0 {
			seen.add(slot)
		}
	}
	return &prediction{
		prominents: len(m.Prominent), tail: newTailSums(len(m.slotTitles)), seen: seen, byGenre: make([]float64, len(m.genreVectors)),
		cosines: make([]float32, m.genres.layout.Cohorts), means: make([]float32, len(m.Prominent)), byCohort: make([]float32, m.layout.Cohorts),
	}
}

// sum returns what one part says of the unseen title at a slot.
func (p *prediction) sum(of part, slot int32) float32 {
	switch {
	case int(slot) < p.prominents:
		return p.prominent[of][slot]
	case of < straightAfterPart:
		return 0
	}
	return p.tail.at(slot)[of-straightAfterPart]
}

// predict returns a prediction that must be released.
func (m *blendModel) predict(p Profile) *prediction {
	predicted := m.predictions.Get().(*prediction)
	m.findCosines(m.opinionOfGenres(p, predicted), predicted.cosines)
	predicted.events = appendInOrder(predicted.events[:0], p.Ratings, m.slots)
	slices.Reverse(predicted.events)
	for i := range predicted.events { // From here on, an event names its title's slot.
		predicted.events[i].Title = m.slots[predicted.events[i].Title]
	}
	predicted.markSeen()
	m.addLiked(predicted)
	m.addLatest(predicted)
	predicted.sumAddends()
	predicted.tail.sum(predicted.seen)

	for of := range numLearntParts {
		predicted.best[of] = predicted.highestUnseen(of)
		predicted.scales[of] = 1 / max(predicted.best[of]+m.Firm[of], 1e-12)
	}
	return predicted
}

func (p *prediction) add(row sparse.Packed, to part, weight float32) {
	p.addends = append(p.addends, addend{row: row, to: to, weight: weight})
}

// sumAddends adds each row while the next is on its way from memory.
func (p *prediction) sumAddends() {
	for i, a := range p.addends {
		vector.AddPacked(&p.prominent[a.to], a.weight, a.row, p.addends[min(i+1, len(p.addends)-1)].row)
	}
	p.addends = p.addends[:0]
}

// opinionOfGenres is [genreVector] for opinions. It first looks up every title's
// genres, in a loop whose reads of memory can overlap, and then adds from a small table.
func (m *blendModel) opinionOfGenres(p Profile, predicted *prediction) []float64 {
	kinds, byGenre := slices.Grow(predicted.kinds[:0], len(p.Ratings))[:len(p.Ratings)], predicted.byGenre
	for i, rated := range p.Ratings {
		kinds[i] = m.genres.layout.Cohort[rated.Title]
	}
	clear(byGenre)
	for i, rated := range p.Ratings {
		genres := m.kindGenres[m.firstGenre[kinds[i]]:m.firstGenre[kinds[i]+1]]
		share := opinion(rated.Value) / float64(len(genres))
		for _, genre := range genres {
			byGenre[genre] += share
		}
	}
	for _, genre := range p.Genres {
		byGenre[genre] += opinion(maxStars)
	}
	predicted.kinds = kinds
	return byGenre
}

// findCosines is [genreModel.cosines] in single precision.
func (m *blendModel) findCosines(byGenre []float64, cosines []float32) {
	clear(cosines)
	var squares float64
	for _, weight := range byGenre {
		squares += weight * weight
	}
	for genre, weight := range byGenre {
		if weight != 0 {
			vector.AddScaled(cosines, float32(weight/math.Sqrt(squares)), m.genreVectors[genre])
		}
	}
}

// highestUnseen sets the sums of the seen titles aside while it looks, since the kernel cannot pass over them.
func (p *prediction) highestUnseen(of part) float32 {
	sums, aside := p.prominent[of][:p.prominents], p.means[:len(p.seenProminent)]
	for i, slot := range p.seenProminent {
		aside[i], sums[slot] = sums[slot], 0
	}
	highest := vector.Highest(sums)
	for i, slot := range p.seenProminent {
		sums[slot] = aside[i]
	}
	if of < straightAfterPart {
		return highest
	}
	return max(highest, vector.Highest(p.tail.sums[of-straightAfterPart]))
}

func (m *blendModel) release(predicted *prediction) {
	for _, e := range predicted.events {
		if e.Title >= 0 {
			predicted.seen.remove(int(e.Title))
		}
	}
	for of := range numLearntParts {
		clear(predicted.prominent[of][:predicted.prominents])
	}
	m.predictions.Put(predicted)
}

func (p *prediction) markSeen() {
	p.seenProminent = p.seenProminent[:0]
	for _, e := range p.events {
		if e.Title < 0 || p.seen.has(int(e.Title)) {
			continue
		}
		p.seen.add(int(e.Title))
		if int(e.Title) < p.prominents {
			p.seenProminent = append(p.seenProminent, e.Title)
		}
	}
}

// recencies has what a rating counts for in likedPart, by twice the number of later
// events. That halves with every so many of them, down to a lasting part.
var recencies = func() (byAge [1024]float32) {
	const halfLife, lasting = 16, 0.1
	for age := range byAge {
		byAge[age] = float32(lasting + (1-lasting)*math.Exp2(-float64(age)/2/halfLife))
	}
	return byAge
}()

func (m *blendModel) addLiked(predicted *prediction) {
	events, read := predicted.events, 0
	for first, end := 0, 0; first < len(events) && read < mostRatings; first = end {
		// Events of one time, as all are without timestamps, share their mean age.
		for end < len(events) && events[end].Time == events[first].Time {
			end++
		}
		recency := recencies[min(first+end-1, len(recencies)-1)]
		for _, e := range events[first:end] {
			if slot := int(e.Title); slot >= 0 && slot < m.Head && read < mostRatings {
				if weight := recency * float32(opinion(e.Value)); weight != 0 {
					predicted.add(m.packed[likedPart][slot], likedPart, weight)
				}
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
		slot, strength := int(e.Title), weight*appetite(e)
		if slot < 0 || strength == 0 {
			continue
		}
		if slot < m.Head {
			predicted.add(m.packed[nextPart][slot], nextPart, strength)
		}
		m.addCounted(predicted, aroundPart, slot, strength)
		if age < straightMemory {
			m.addCounted(predicted, straightAfterPart, slot, strength*straightness)
		}
	}
}

// addCounted adds a row that may reach the tail.
func (m *blendModel) addCounted(predicted *prediction, to part, slot int, weight float32) {
	predicted.add(m.packed[to][slot], to, weight)
	predicted.tail.add(m.toTail[to][slot], to, weight)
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
