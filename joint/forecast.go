package joint

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
)

// WithForecast returns the audience with its unprompted plays shared out as a
// forecast of each rendition's views has them. The popular policy then follows
// the forecast too. An audience without viewers counts as one who is never prompted.
func (a *Audience) WithForecast(views []float64) (*Audience, error) {
	if len(views) != len(a.unprompted) || slices.ContainsFunc(views, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 1) }) {
		return nil, errors.New("a forecast needs a number of 0 or more for each rendition")
	}
	views = a.keepAllowed(slices.Clone(views))
	total := floats.Sum(views)
	if total == 0 {
		return a, nil
	}
	plays := float64(max(len(a.viewers), 1))
	for _, viewer := range a.viewers {
		plays -= viewer.Weight
	}
	forecast := *a
	forecast.forecast = views
	forecast.unprompted = floats.ScaleTo(make([]float64, len(views)), max(plays, 0)/total, views)
	return &forecast, nil
}

// keepAllowed sets the views of the titles that none of the viewers may watch to 0, and returns views.
// An audience without viewers may watch everything.
func (a *Audience) keepAllowed(views []float64) []float64 {
	c := a.ranker.Catalog()
	if !c.HasRules() || len(a.viewers) == 0 {
		return views
	}
	distinct := map[catalog.Clearance]bool{}
	for u := range a.viewers {
		distinct[c.Simplify(a.viewers[u].Clearance)] = true
	}
	clearances := slices.Collect(maps.Keys(distinct))
	for title := range c.Titles() {
		if !slices.ContainsFunc(clearances, func(viewer catalog.Clearance) bool { return viewer.Allows(&c.Titles()[title]) }) {
			first, end := c.Renditions(title)
			clear(views[first:end])
		}
	}
	return views
}
