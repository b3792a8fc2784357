package profiles

import (
	"context"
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
func (m *blendModel) likeliestCurve(ctx context.Context, trials []trial, views []float64) demandCurve {
	var fits []*demandFit
	for _, smoothing := range []float64{0.25, 1, 4} {
		for _, exponent := range []float64{0.4, 0.6, 0.8, 1, 1.2} {
			curve := demandCurve{Smoothing: smoothing, Exponent: exponent}
			fits = append(fits, m.newDemandFit(curve, curve.shares(views)))
		}
	}
	return m.likeliest(ctx, trials, fits...)
}

// likeliest returns the curve, with its lift, of the fit that explains the trials best. Each viewer counts alike.
func (m *blendModel) likeliest(ctx context.Context, trials []trial, fits ...*demandFit) demandCurve {
	const mostTrials = 600
	trials = spread(trials, mostTrials)
	byTrial := make([][]float64, len(trials)) // by fit, and then by lift
	forEach(ctx, len(trials), func() func(int) {
		scores := make([]float64, m.layout.Cohorts)
		return func(i int) {
			m.Score(Profile{Ratings: trials[i].earlier}, scores)
			aboveBase(scores, 0, 1, scores)
			for _, fit := range fits {
				byTrial[i] = fit.appendLikelihoods(byTrial[i], trials[i], scores)
			}
		}
	})
	totals := make([]float64, len(fits)*len(lifts))
	for _, likelihoods := range byTrial {
		for i, likelihood := range likelihoods {
			totals[i] += likelihood
		}
	}
	highest := floats.MaxIdx(totals)
	best := fits[highest/len(lifts)].curve
	best.Lift = lifts[highest%len(lifts)]
	return best
}

// A demandFit is a prior that is tried with each of the lifts.
type demandFit struct {
	curve              demandCurve
	cohort             []int32
	prior, cohortPrior []float64
}

func (m *blendModel) newDemandFit(curve demandCurve, p prior) *demandFit {
	f := &demandFit{
		curve: curve, cohort: m.layout.Cohort, prior: p.byTitle, cohortPrior: make([]float64, m.layout.Cohorts),
	}
	for title, share := range f.prior {
		f.cohortPrior[f.cohort[title]] += share
	}
	return f
}

// appendLikelihoods appends a trial's log-likelihood with each lift. The scores are those above the base, by cohort.
func (f *demandFit) appendLikelihoods(likelihoods []float64, t trial, scores []float64) []float64 {
	const mostEvents = 20
	// These are the priors of the unseen titles: plain, and times their scores.
	unseen, scored := floats.Sum(f.cohortPrior), floats.Dot(f.cohortPrior, scores)
	for _, rated := range t.earlier {
		unseen -= f.prior[rated.Title]
		scored -= f.prior[rated.Title] * scores[f.cohort[rated.Title]]
	}
	later := spread(t.later, mostEvents)
	for _, lift := range lifts {
		// The chances are multiplied, which spares a logarithm for each. So few stay within a float64's range.
		whole, chance := unseen+lift*scored, 1.0
		for _, rated := range later {
			chance *= f.prior[rated.Title] * (1 + lift*scores[f.cohort[rated.Title]]) / whole
		}
		likelihoods = append(likelihoods, math.Log(chance)/float64(len(later)))
	}
	return likelihoods
}
