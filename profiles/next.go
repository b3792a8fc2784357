package profiles

import (
	"context"
	"fmt"
	"math"

	"github.com/recsvc/recsvc/profiles/internal/dense"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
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

// pairSums is one title's row of each sum over pairs of events, by the other title's slot.
type pairSums struct {
	straightAfter, around []float32
	// regression covers the head. One more cell takes all the rest, which spares a branch.
	regression []regressionSums
	// influence sums the squares of the weights that the title has in predicting later events.
	influence float32
}

// regressionSums are over the events that came before a title's. gram is for SᵀS and cross for TᵀS, where
// a row of S holds the titles before an event, each by its fading weight, and the row of T holds that event.
type regressionSums struct{ gram, cross float32 }

// sum adds the pairs of one title's events.
func (s *pairSums) sum(log *eventLog, occurrences []occurrence, inHead bool) {
	const lookAhead = 6
	var influence float64
	for i, o := range occurrences {
		vector.Prefetch(log.around(occurrences[min(i+lookAhead, len(occurrences)-1)])[:])
		events := log.around(o)
		own := s.addLater(events)
		if inHead {
			s.addEarlierInHead(events, own, o.worth)
		} else {
			s.addEarlier(events)
		}
		influence += float64(own)
	}
	s.influence = float32(influence)
}

// addLater pairs an event with those after it, and returns its influence.
// Beyond the viewer's own events the weight is 0, here and in addEarlier.
func (s *pairSums) addLater(events *neighbourhood) (influence float32) {
	around, straightAfter := s.around, s.straightAfter
	weight, straightness := float32(1/fading), float32(1)
	for i := memory; i < memory+straightMemory; i++ {
		weight *= events[i].link()
		around[events[i+1].slot()] += weight
		straightAfter[events[i+1].slot()] += weight * straightness
		straightness *= straightFading
		influence += weight * weight
	}
	for i := memory + straightMemory; i < 2*memory; i++ {
		weight *= events[i].link()
		around[events[i+1].slot()] += weight
		influence += weight * weight
	}
	return influence
}

// addEarlier pairs an event with those before it.
func (s *pairSums) addEarlier(events *neighbourhood) {
	around, weight := s.around, float32(backward/fading)
	for i := memory - 1; i >= 0; i-- {
		weight *= events[i].link()
		around[events[i].slot()] += weight
	}
}

// addEarlierInHead is addEarlier for a title that the regression covers.
func (s *pairSums) addEarlierInHead(events *neighbourhood, influence, worth float32) {
	around, regression := s.around, s.regression
	weight, toGram := float32(1/fading), fading*influence
	for i := memory - 1; i >= 0; i-- {
		weight *= events[i].link()
		slot := events[i].slot()
		around[slot] += backward * weight
		// This is the lesser of the slot and the last cell. The compiler would branch for min.
		beyond := slot - (len(regression) - 1)
		sums := &regression[slot-beyond&^(beyond>>63)]
		sums.gram += weight * toGram
		sums.cross += weight * worth
	}
}

// takeRegression moves the title's sums to its row of each matrix.
func (s *pairSums) takeRegression(gram, cross []float32) {
	for slot, sums := range s.regression[:len(gram)] {
		gram[slot], cross[slot] = sums.gram, sums.cross
	}
	clear(s.regression)
}

// A rowCounter turns a title's counts into its row of a counted part.
type rowCounter struct {
	log *eventLog
	// damping is by slot. It is 0 for a title with too little evidence.
	damping []float32
	largest sparse.Selection
}

func dampings(viewers []int) []float32 {
	const shrinkage = 10
	damping := make([]float32, len(viewers))
	for slot, count := range viewers {
		if count >= leastViewers {
			damping[slot] = float32(1 / math.Sqrt(float64(count+shrinkage)))
		}
	}
	return damping
}

// take returns so many of the largest weights, and clears the counts,
// which came from the places in each neighbourhood from first to last.
func (r *rowCounter) take(from int, counts []float32, first, last, keep int) []sparse.Entry {
	occurrences, damping := r.log.occurrences[from], r.damping[:len(counts)]
	r.largest.Reset(keep)
	// Finding a count by its event costs about as much as going through so many counts in a row.
	const costOfEvent = 12
	if costOfEvent*len(occurrences)*(last-first+1) > len(counts) {
		r.largest.OfferRow(counts, damping)
		clear(counts)
	} else {
		for _, o := range occurrences {
			for _, e := range r.log.around(o)[first : last+1] {
				to := e.slot()
				r.largest.Offer(int32(to), counts[to]*damping[to])
				counts[to] = 0
			}
		}
	}
	entries := r.largest.Entries()
	for i, e := range entries {
		entries[i].Weight = float32(math.Sqrt(float64(e.Weight))) * damping[from]
	}
	return sparse.Rounded(entries)
}

// learnOrder learns the three parts that rest on the order of events.
//
// The next title is predicted by a ridge regression on the titles before it, (SᵀS + ridge I)⁻¹ SᵀT,
// in the manner of SLIST (Choi and others, 2021). That covers the head. The two counted parts cover
// every title with enough evidence, and take roots so that several sources that agree beat one.
func (b *blend) learnOrder(ctx context.Context, log *eventLog) error {
	gram, cross := b.sumPairs(ctx, log)
	if err := ctx.Err(); err != nil {
		return err
	}
	gram.Fold() // A pair was summed in the row of its later title.
	cross.Transpose()
	if err := dense.Solve(gram, cross); err != nil {
		return fmt.Errorf("learning the next title: %w", err)
	}
	b.rows[nextPart] = prune(ctx, cross, nextWeights)
	return ctx.Err()
}

// sumPairs sets the rows of the counted parts, and returns the sums of the regression, with its ridge.
func (b *blend) sumPairs(ctx context.Context, log *eventLog) (gram, cross dense.Matrix) {
	slots, damping := len(b.Titles), dampings(log.viewers)
	gram, cross = dense.New(b.Head, b.Head), dense.New(b.Head, b.Head)
	b.rows[straightAfterPart], b.rows[aroundPart] = make(sparse.Rows, slots), make(sparse.Rows, slots)
	forEach(ctx, slots, func() func(int) {
		sums := pairSums{straightAfter: make([]float32, slots), around: make([]float32, slots), regression: make([]regressionSums, b.Head+1)}
		counter := rowCounter{log: log, damping: damping}
		return func(slot int) {
			if log.viewers[slot] < leastViewers {
				return
			}
			sums.sum(log, log.occurrences[slot], slot < b.Head)
			share := tailShare
			if slot < b.Head {
				share = 1
				sums.takeRegression(gram.Row(slot), cross.Row(slot))
				gram.Row(slot)[slot] += sums.influence + nextRidge
			}
			b.rows[straightAfterPart][slot] = counter.take(slot, sums.straightAfter, memory+1, memory+straightMemory, straightAfterWeights/share)
			b.rows[aroundPart][slot] = counter.take(slot, sums.around, 0, 2*memory, aroundWeights/share)
		}
	})
	return gram, cross
}
