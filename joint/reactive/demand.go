package reactive

import (
	"errors"
	"slices"

	"github.com/recsvc/recsvc/profiles"
)

// Demand is each title's share of requests, before and after one step along
// the co-watching probabilities. It uses all of them, not only the strongest
// [Successors], yet never forms their matrix.
type Demand struct {
	// Original is each title's share of the ratings.
	Original []float64
	// Recommended is the demand if each request is replaced by a successor. A
	// title that has none keeps its own.
	Recommended []float64
	// steered is the demand if each request goes to its most recommended successor.
	steered []float64
}

// NewDemand sorts each history by time, and otherwise takes time linear in the ratings.
func NewDemand(titles int, histories []profiles.History) (Demand, error) {
	if err := checkHistories(titles, histories); err != nil {
		return Demand{}, err
	}
	d := Demand{Original: make([]float64, titles)}
	sequences, ratings := make([]sequence, len(histories)), 0
	for user, history := range histories {
		sequences[user] = newSequence(history, len(history))
		ratings += len(history)
		for _, rated := range history {
			d.Original[rated.Title]++
		}
	}
	if ratings == 0 {
		return Demand{}, errors.New("there are no ratings from which to tell the demand")
	}
	for title := range d.Original {
		d.Original[title] /= float64(ratings)
	}
	d.Recommended = recommend(d.Original, sequences)
	d.steered = steer(d.Original, d.Recommended, sequences)
	return d, nil
}

// recommend spreads each title's demand evenly over its pairs with a successor.
// A liked title gets the parts of all that its user rated before it: a running sum.
func recommend(original []float64, sequences []sequence) []float64 {
	pairs, recommended := make([]int64, len(original)), make([]float64, len(original))
	for _, s := range sequences {
		for _, step := range s.steps {
			pairs[step.title] += int64(len(s.liked[step.next:]))
		}
	}
	for _, s := range sequences {
		steps, earlier := s.steps, 0.0
		for i, title := range s.liked {
			for ; len(steps) > 0 && int(steps[0].next) <= i; steps = steps[1:] {
				earlier += original[steps[0].title] / float64(pairs[steps[0].title])
			}
			recommended[title] += earlier
		}
	}
	for title, n := range pairs {
		if n == 0 {
			recommended[title] += original[title]
		}
	}
	return recommended
}

func steer(original, recommended []float64, sequences []sequence) []float64 {
	const none = -1
	better := func(a, b int32) int32 {
		if a == none || b != none && (recommended[b] > recommended[a] || recommended[b] == recommended[a] && b < a) {
			return b
		}
		return a
	}
	best := slices.Repeat([]int32{none}, len(original))
	for _, s := range sequences {
		later, next := int32(none), int32(len(s.liked))
		for _, step := range slices.Backward(s.steps) {
			for ; next > step.next; next-- {
				later = better(later, s.liked[next-1])
			}
			best[step.title] = better(best[step.title], later)
		}
	}
	steered := make([]float64, len(original))
	for title, successor := range best {
		if successor == none {
			successor = int32(title)
		}
		steered[successor] += original[title]
	}
	return steered
}

// Shaped returns the demand after [Shape] of every title's row, for titles of one
// size. In any cache of such titles the likeliest hit is the one most requested;
// of several that tie, the first gets all that is moved.
func (d Demand) Shaped(epsilon float64) ([]float64, error) {
	if err := CheckEpsilon(epsilon); err != nil {
		return nil, err
	}
	shaped := make([]float64, len(d.steered))
	for title, steered := range d.steered {
		shaped[title] = (1-epsilon)*d.Recommended[title] + epsilon*steered
	}
	return shaped, nil
}
