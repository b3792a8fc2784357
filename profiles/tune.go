package profiles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// These bound the time of tuning.
const (
	tuningHead  = 1000
	mostTrials  = 1000
	leastTrials = 30
)

// tuning is what a hybrid model chooses for each data set.
type tuning struct {
	Ridge float64 `json:"ridge"`
	// HalfLife is the number of later ratings after which one counts half as much.
	HalfLife float64     `json:"half_life"`
	Demand   demandCurve `json:"demand"`
}

// A trial is a viewer's history, cut in two by time.
type trial struct{ earlier, later History }

// tune trains on all but the last fifth of some viewers' ratings, and returns the
// settings that predict those best. With too few such viewers it returns middling ones.
func tune(ctx context.Context, c *catalog.Catalog, histories []History) (tuning, error) {
	best := tuning{Ridge: 300, HalfLife: 16, Demand: demandCurve{Smoothing: 1, Exponent: 0.8, Lift: 30}}
	training, trials := holdBack(histories)
	if len(trials) < leastTrials {
		return best, nil
	}
	h, gram, err := prepare(ctx, c, training, tuningHead)
	if err != nil {
		return best, err
	}
	h.about.tuning = best
	m, bestGain, bestWeights := h.model(c), -1.0, h.weights
	for _, h.about.Ridge = range []float64{100, 300, 1000} {
		if err := cmp.Or(ctx.Err(), h.fit(gram)); err != nil {
			return best, err
		}
		for _, h.about.HalfLife = range []float64{4, 16, 1000} {
			if gain := m.rankingGain(trials); gain > bestGain {
				best, bestGain, bestWeights = h.about.tuning, gain, h.weights
			}
		}
	}
	h.about.tuning, h.weights = best, bestWeights
	best.Demand = m.likeliestDemand(trials)
	return best, ctx.Err()
}

// holdBack makes trials of viewers spread evenly over histories, and returns the
// histories without those trials' later ratings.
func holdBack(histories []History) (training []History, trials []trial) {
	byTitle := func(a, b Rated) int { return cmp.Compare(a.Title, b.Title) }
	training = slices.Clone(histories)
	for u := 0; u < len(histories); u += 1 + (len(histories)-1)/mostTrials {
		if later := len(histories[u]) / 5; later > 0 {
			ratings := slices.Clone(histories[u])
			// Ratings of one time are cut in a scrambled order, since ids often follow the titles' years.
			slices.SortFunc(ratings, func(a, b Rated) int {
				return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(scramble(a.Title, u), scramble(b.Title, u)))
			})
			t := trial{earlier: ratings[later:], later: ratings[:later]}
			slices.SortFunc(t.earlier, byTitle)
			training[u], trials = t.earlier, append(trials, t)
		}
	}
	return training, trials
}

func scramble(title int32, viewer int) uint32 { return uint32(title) * 2654435761 * uint32(2*viewer+1) }

// rankingGain sums NDCG@10 over the trials, among the titles of the head.
func (m *hybridModel) rankingGain(trials []trial) (total float64) {
	const depth = 10
	scores := make([]float64, m.layout.Cohorts)
	for _, t := range trials {
		m.Score(Profile{Ratings: t.earlier}, scores)
		for _, rated := range t.earlier {
			scores[m.layout.Cohort[rated.Title]] = 0
		}
		top := newShortlist(depth)
		for cohort, score := range scores {
			if e := (entry{preference: score, title: int32(cohort)}); m.place[cohort] >= 0 && top.admits(e) {
				top.add(e)
			}
		}
		var gain, ideal float64
		liked := 0
		for _, rated := range t.later {
			if liking(rated.Value) < 1 {
				continue
			}
			if liked++; liked <= depth {
				ideal += 1 / math.Log2(float64(liked+1))
			}
			if at := slices.IndexFunc(top.entries, func(e entry) bool { return e.title == m.layout.Cohort[rated.Title] }); at >= 0 {
				gain += 1 / math.Log2(float64(at+2))
			}
		}
		if ideal > 0 {
			total += gain / ideal
		}
	}
	return total
}

// likeliestDemand returns the curve under which the trials' later ratings,
// taken as plays, are most likely. Each viewer counts alike.
func (m *hybridModel) likeliestDemand(trials []trial) demandCurve {
	lifts := []float64{0, 10, 30, 100, 300, 1000}
	var fits []*demandFit
	for _, smoothing := range []float64{0.25, 1, 4} {
		for _, exponent := range []float64{0.4, 0.6, 0.8, 1, 1.2} {
			fits = append(fits, m.newDemandFit(demandCurve{Smoothing: smoothing, Exponent: exponent}, lifts))
		}
	}
	scores := make([]float64, m.layout.Cohorts)
	for _, t := range trials {
		m.Score(Profile{Ratings: t.earlier}, scores)
		for _, fit := range fits {
			fit.add(t, scores)
		}
	}
	best, highest := m.about.Demand, math.Inf(-1)
	for _, fit := range fits {
		for i, likelihood := range fit.likelihoods {
			if likelihood > highest {
				best, highest = fit.curves[i], likelihood
			}
		}
	}
	return best
}

// A demandFit sums the log-likelihoods of curves that differ only in their lift.
type demandFit struct {
	curves             []demandCurve
	likelihoods        []float64
	cohort             []int32
	prior, cohortPrior []float64
}

func (m *hybridModel) newDemandFit(curve demandCurve, lifts []float64) *demandFit {
	f := &demandFit{likelihoods: make([]float64, len(lifts)), cohort: m.layout.Cohort, cohortPrior: make([]float64, m.layout.Cohorts)}
	for _, curve.Lift = range lifts {
		f.curves = append(f.curves, curve)
	}
	for title, t := range m.genres.catalog.Titles() {
		f.prior = append(f.prior, curve.prior(m.about.Views[t.ID]))
		f.cohortPrior[f.cohort[title]] += f.prior[title]
	}
	return f
}

func (f *demandFit) add(t trial, scores []float64) {
	var unseen, scored float64 // the priors of the unseen titles: plain, and times their scores
	for cohort, prior := range f.cohortPrior {
		unseen += prior
		scored += prior * aboveBase(scores[cohort])
	}
	for _, rated := range t.earlier {
		unseen -= f.prior[rated.Title]
		scored -= f.prior[rated.Title] * aboveBase(scores[f.cohort[rated.Title]])
	}
	for i, curve := range f.curves {
		whole := unseen + curve.Lift*scored
		for _, rated := range t.later {
			chance := f.prior[rated.Title] * curve.lift(scores[f.cohort[rated.Title]]) / whole
			f.likelihoods[i] += math.Log(chance) / float64(len(t.later))
		}
	}
}
