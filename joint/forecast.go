package joint

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// WithForecast returns the audience with its unprompted plays shared out as a
// forecast of each rendition's views has them. The popular policy then follows
// the forecast too. An audience without viewers counts as one who is never prompted.
func (a *Audience) WithForecast(views []float64) (*Audience, error) {
	if len(views) != len(a.unprompted) || slices.ContainsFunc(views, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 1) }) {
		return nil, errors.New("a forecast needs a number of 0 or more for each rendition")
	}
	total := floats.Sum(views)
	if total == 0 {
		return a, nil
	}
	plays := float64(max(len(a.viewers), 1))
	for _, viewer := range a.viewers {
		plays -= viewer.Weight
	}
	forecast := *a
	forecast.forecast = slices.Clone(views)
	forecast.unprompted = floats.ScaleTo(make([]float64, len(views)), max(plays, 0)/total, views)
	return &forecast, nil
}
