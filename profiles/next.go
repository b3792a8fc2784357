package profiles

import (
	"context"
	"fmt"
	"math"

	"github.com/recsvc/recsvc/profiles/internal/dense"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

const (
	nextRidge, nextWeights = 120, 384
	// A title of the head keeps so many weights of each counted part, and one of the tail an eighth.
	straightAfterWeights, aroundWeights, tailShare = 96, 256, 8
	// straightFading is what straightAfterPart keeps of a link, for each title in between.
	straightFading, straightMemory = 0.55, 4
	// backward is the weight in aroundPart of having been watched before a title, and not after it.
	backward = 0.3
)

// An eventLog is all viewers' histories in order, one after another.
type eventLog struct {
	events []event
	// occurrences has, by slot, the places of a title's events. It leaves out titles with too little evidence.
	occurrences [][]int32
	// viewers counts them by slot.
	viewers []int
}

type event struct {
	slot int32
	// link leads to the next event, and is 0 for a viewer's last.
	link float32
	// influence sums the squares of the weights that this event has in predicting all later ones.
	influence float32
	// worth is the event's value as a target, which is higher for a title that was liked.
	worth float32
}

func newEventLog(histories []History, slots []int32, viewers []int, pause float64) eventLog {
	log, total := eventLog{occurrences: make([][]int32, len(viewers)), viewers: viewers}, 0
	for slot, count := range viewers {
		if total += count; count >= leastViewers {
			log.occurrences[slot] = make([]int32, 0, count)
		}
	}
	log.events = make([]event, 0, total)
	var ordered History
	for _, history := range histories {
		ordered = appendInOrder(ordered[:0], history, slots)
		log.add(ordered, slots, pause)
	}
	return log
}

// add appends one viewer's events, without the plays that were given up.
func (l *eventLog) add(ordered History, slots []int32, pause float64) {
	first := len(l.events)
	var previous Rated
	for _, rated := range ordered {
		if rated.Value == givenUpStars {
			continue
		}
		place, slot := len(l.events), slots[rated.Title]
		if place > first {
			l.events[place-1].link = link(previous, rated, pause)
		}
		if l.occurrences[slot] != nil {
			l.occurrences[slot] = append(l.occurrences[slot], int32(place))
		}
		l.events = append(l.events, event{slot: slot, worth: float32(0.6 + 0.4*liking(rated.Value))})
		previous = rated
	}
	for place := len(l.events) - 2; place >= first; place-- {
		e := &l.events[place]
		e.influence = e.link * e.link * (1/(fading*fading) + l.events[place+1].influence)
	}
}

// pairSums is one title's row of each sum over pairs of events, by the other title's slot.
type pairSums struct {
	// gram is SᵀS and cross is SᵀT, where a row of S holds the titles before an event,
	// each by its fading weight, and the row of T holds that event.
	gram, cross           []float32
	straightAfter, around []float32
	// met has the slots at which any of them is not 0.
	met []int32
}

func newPairSums(slots int) *pairSums {
	return &pairSums{
		gram: make([]float32, slots), cross: make([]float32, slots),
		straightAfter: make([]float32, slots), around: make([]float32, slots),
	}
}

// sum replaces the sums with those of one title.
func (s *pairSums) sum(log eventLog, slot int) {
	for _, other := range s.met {
		s.gram[other], s.cross[other], s.straightAfter[other], s.around[other] = 0, 0, 0, 0
	}
	s.met = append(s.met[:0], int32(slot))
	for _, place := range log.occurrences[slot] {
		s.gram[slot] += log.events[place].influence
		s.addLater(log.events[place:])
		s.addEarlier(log.events[:place+1])
	}
}

// addLater pairs the first of some events with those that its viewer had after it.
func (s *pairSums) addLater(events []event) {
	weight, straightness := float32(1), float32(1)
	for distance := 1; distance <= memory && events[distance-1].link > 0; distance++ {
		weight *= events[distance-1].link
		later := &events[distance]
		s.meet(later.slot, weight/fading)
		s.gram[later.slot] += weight * later.influence
		s.cross[later.slot] += weight / fading * later.worth
		if distance <= straightMemory {
			s.straightAfter[later.slot] += weight / fading * straightness
			straightness *= straightFading
		}
	}
}

// addEarlier pairs the last of some events with those that its viewer had before it.
func (s *pairSums) addEarlier(events []event) {
	last, weight := len(events)-1, float32(1)
	for place := last - 1; place >= max(last-memory, 0) && events[place].link > 0; place-- {
		earlier := &events[place]
		weight *= earlier.link
		s.meet(earlier.slot, backward*weight/fading)
		s.gram[earlier.slot] += weight * events[last].influence
	}
}

func (s *pairSums) meet(slot int32, weight float32) {
	if s.around[slot] == 0 {
		s.met = append(s.met, slot)
	}
	s.around[slot] += weight
}

// learnOrder learns the three parts that rest on the order of events.
//
// The next title is predicted by a ridge regression on the titles before it, (SᵀS + ridge I)⁻¹ SᵀT,
// in the manner of SLIST (Choi and others, 2021). That covers the head. The two counted parts cover
// every title with enough evidence, and take roots so that several sources that agree beat one.
func (b *blend) learnOrder(ctx context.Context, log eventLog) error {
	const shrinkage = 10
	slots := len(b.Titles)
	damping := make([]float64, slots)
	for slot, viewers := range log.viewers {
		damping[slot] = math.Pow(float64(viewers+shrinkage), -0.25)
	}
	gram, cross := dense.New(b.Head, b.Head), dense.New(b.Head, b.Head)
	b.rows[straightAfterPart], b.rows[aroundPart] = make(sparse.Rows, slots), make(sparse.Rows, slots)
	forEach(ctx, slots, func() func(int) {
		sums := newPairSums(slots)
		var entries []sparse.Entry
		counted := func(from int, counts []float32, keep int) []sparse.Entry {
			entries = entries[:0]
			for _, to := range sums.met {
				if counts[to] > 0 && log.viewers[to] >= leastViewers {
					weight := math.Sqrt(float64(counts[to])) * damping[from] * damping[from] * damping[to]
					entries = append(entries, sparse.Entry{Column: to, Weight: float32(weight)})
				}
			}
			if from >= b.Head {
				keep /= tailShare
			}
			return sparse.Largest(entries, keep)
		}
		return func(slot int) {
			sums.sum(log, slot)
			b.rows[straightAfterPart][slot] = counted(slot, sums.straightAfter, straightAfterWeights)
			b.rows[aroundPart][slot] = counted(slot, sums.around, aroundWeights)
			if slot < b.Head {
				copy(gram.Row(slot), sums.gram)
				copy(cross.Row(slot), sums.cross)
				gram.Row(slot)[slot] += nextRidge
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := dense.Invert(gram); err != nil {
		return fmt.Errorf("learning the next title: %w", err)
	}
	b.rows[nextPart] = prune(ctx, dense.Product(gram, cross), nextWeights)
	return ctx.Err()
}
