// Package stats says how sure a figure is: by a bootstrap interval over users,
// or by a paired t-test.
package stats

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// The bootstrap takes fewer resamples of many users, whose intervals are narrow anyway.
const (
	mostResamples, leastResamples = 1000, 200
	bootstrapDraws                = 10_000_000
	intervalTail                  = 0.025
)

// Estimate is a figure with its 95% bootstrap interval over users. Where a
// figure is not defined, as over no users, its *Estimate is nil.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Terms has one term for each user. Its figure is the summed parts over the
// summed wholes, which is the mean if every whole is 1.
type Terms []term

type term struct{ part, whole float64 }

// Add adds a user's term.
func (s *Terms) Add(part, whole float64) { *s = append(*s, term{part, whole}) }

// Figure returns 0 and false if the wholes sum to 0.
func (s Terms) Figure() (float64, bool) {
	var parts, wholes float64
	for _, t := range s {
		parts += t.part
		wholes += t.whole
	}
	if wholes == 0 {
		return 0, false
	}
	return parts / wholes, true
}

// Estimate draws users with replacement, and takes percentiles. For one seed,
// all figures over the same users are judged on the same draws.
func (s Terms) Estimate(seed uint64) *Estimate {
	value, ok := s.Figure()
	if !ok {
		return nil
	}
	random, drawn := rand.New(rand.NewPCG(seed, 0)), make(Terms, len(s))
	resamples := min(max(bootstrapDraws/len(s), leastResamples), mostResamples)
	figures := make([]float64, 0, resamples)
	for len(figures) < resamples {
		for i := range drawn {
			drawn[i] = s[random.IntN(len(s))]
		}
		if figure, ok := drawn.Figure(); ok {
			figures = append(figures, figure)
		}
	}
	slices.Sort(figures)
	return &Estimate{
		Value: value,
		Low:   stat.Quantile(intervalTail, stat.Empirical, figures, nil),
		High:  stat.Quantile(1-intervalTail, stat.Empirical, figures, nil),
	}
}
