package evaluate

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

// terms has one term for each user. Its figure is the summed parts over the
// summed wholes, which is the mean if every whole is 1.
type terms []term

type term struct{ part, whole float64 }

func (s *terms) add(part, whole float64) { *s = append(*s, term{part, whole}) }

// figure returns 0 and false if the wholes sum to 0.
func (s terms) figure() (float64, bool) {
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

// estimate draws users with replacement, and takes percentiles. For one seed,
// all figures over the same users are judged on the same draws.
func (s terms) estimate(seed uint64) *Estimate {
	value, ok := s.figure()
	if !ok {
		return nil
	}
	random, drawn := rand.New(rand.NewPCG(seed, 0)), make(terms, len(s))
	resamples := min(max(bootstrapDraws/len(s), leastResamples), mostResamples)
	figures := make([]float64, 0, resamples)
	for len(figures) < resamples {
		for i := range drawn {
			drawn[i] = s[random.IntN(len(s))]
		}
		if figure, ok := drawn.figure(); ok {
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
