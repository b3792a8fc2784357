package profiles

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// demandCurve says how likely a viewer is to play a title unprompted, trends aside: in proportion
// to (views + Smoothing)^Exponent × (1 + Lift × what the model has to say for it).
type demandCurve struct {
	Smoothing float64 `json:"smoothing"`
	Exponent  float64 `json:"exponent"`
	Lift      float64 `json:"lift"`
}

func (d demandCurve) prior(views float64) float64 { return math.Pow(views+d.Smoothing, d.Exponent) }

// A prior is each title's share in the plays of a viewer of whom nothing is known.
type prior struct {
	byTitle []float64
	// unknown is the share of a title without any event.
	unknown float64
}

// shares returns the lasting demand for titles with so many views.
func (d demandCurve) shares(views []float64) prior {
	p := prior{byTitle: make([]float64, len(views))}
	for title, count := range views {
		p.byTitle[title] = d.prior(count)
	}
	total := max(floats.Sum(p.byTitle), d.prior(0))
	floats.Scale(1/total, p.byTitle)
	p.unknown = d.prior(0) / total
	return p
}

// prior mixes the lasting demand with the trends.
func (t tuning) prior(views []float64, recent trends) prior {
	lasting := t.curve.shares(views)
	mixed := prior{byTitle: make([]float64, len(views)), unknown: t.mixture[lastingDemand] * lasting.unknown}
	for source, shares := range recent.sources(lasting.byTitle) {
		floats.AddScaled(mixed.byTitle, t.mixture[source], shares)
	}
	return mixed
}

// weighedViews counts an event of a viewer who has n as 1/√n, scaled to keep the total.
// The hit rate is a mean over viewers, not over plays.
func weighedViews(titles int, histories []History) []float64 {
	views := make([]float64, titles)
	var events, weights float64
	for _, history := range histories {
		events += float64(len(history))
		weights += math.Sqrt(float64(len(history)))
	}
	for _, history := range histories {
		weight := events / weights / math.Sqrt(float64(len(history)))
		for _, rated := range history {
			views[rated.Title] += weight * attention(rated)
		}
	}
	return views
}

var lifts = []float64{0, 3, 10, 30, 100, 300, 1000}

// likeliestCurve returns the curve under which the trials' later events, taken as plays, are most likely.
func (m *blendModel) likeliestCurve(trials []trial, views []float64) demandCurve {
	var fits []*demandFit
	for _, smoothing := range []float64{0.25, 1, 4} {
		for _, exponent := range []float64{0.4, 0.6, 0.8, 1, 1.2} {
			curve := demandCurve{Smoothing: smoothing, Exponent: exponent}
			fits = append(fits, m.newDemandFit(curve, curve.shares(views)))
		}
	}
	return m.likeliest(trials, fits...)
}

// likeliest returns the curve, with its lift, of the fit that explains the trials best. Each viewer counts alike.
func (m *blendModel) likeliest(trials []trial, fits ...*demandFit) (best demandCurve) {
	const mostTrials = 600
	scores := make([]float64, m.layout.Cohorts)
	for _, t := range spread(trials, mostTrials) {
		m.Score(Profile{Ratings: t.earlier}, scores)
		for cohort, score := range scores {
			scores[cohort] = aboveBase(score)
		}
		for _, fit := range fits {
			fit.add(t, scores)
		}
	}
	best, highest := fits[0].curve, math.Inf(-1)
	for _, fit := range fits {
		for i, likelihood := range fit.likelihoods {
			if likelihood > highest {
				best, highest = fit.curve, likelihood
				best.Lift = lifts[i]
			}
		}
	}
	return best
}

// A demandFit sums the log-likelihood of one prior with each of the lifts.
type demandFit struct {
	curve              demandCurve
	likelihoods        []float64
	cohort             []int32
	prior, cohortPrior []float64
}

func (m *blendModel) newDemandFit(curve demandCurve, p prior) *demandFit {
	f := &demandFit{
		curve: curve, likelihoods: make([]float64, len(lifts)),
		cohort: m.layout.Cohort, prior: p.byTitle, cohortPrior: make([]float64, m.layout.Cohorts),
	}
	for title, share := range f.prior {
		f.cohortPrior[f.cohort[title]] += share
	}
	return f
}

// add takes what the model has to say for each cohort: its score above the base.
func (f *demandFit) add(t trial, scores []float64) {
	const mostEvents = 20
	// These are the priors of the unseen titles: plain, and times their scores.
	unseen, scored := floats.Sum(f.cohortPrior), floats.Dot(f.cohortPrior, scores)
	for _, rated := range t.earlier {
		unseen -= f.prior[rated.Title]
		scored -= f.prior[rated.Title] * scores[f.cohort[rated.Title]]
	}
	later := spread(t.later, mostEvents)
	for i, lift := range lifts {
		whole := unseen + lift*scored
		for _, rated := range later {
			chance := f.prior[rated.Title] * (1 + lift*scores[f.cohort[rated.Title]]) / whole
			f.likelihoods[i] += math.Log(chance) / float64(len(later))
		}
	}
}
