package outlook

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
)

// history is a title's views on each day of a span.
type history struct {
	titleID string
	// regions has National first, and then those with a row before the span's end.
	regions     []string
	series      [][]float64 // by region
	resolutions map[catalog.Resolution]float64
}

// newHistory reads rows that are in order of day. It reports whether any is before the span's end.
func newHistory(titleID string, rows []catalog.Views, span Span) (h history, found bool) {
	if len(rows) == 0 || rows[0].Day >= span.End {
		return h, false
	}
	if later := slices.IndexFunc(rows, func(v catalog.Views) bool { return v.Day >= span.End }); later >= 0 {
		rows = rows[:later]
	}
	h = history{titleID: titleID, regions: []string{National}, series: [][]float64{make([]float64, span.Days())}, resolutions: resolutionShares(rows)}
	for _, v := range rows {
		r, known := slices.BinarySearch(h.regions, v.Region)
		if !known {
			h.regions, h.series = slices.Insert(h.regions, r, v.Region), slices.Insert(h.series, r, make([]float64, span.Days()))
		}
		if v.Day >= span.First {
			h.series[0][v.Day-span.First] += float64(v.Count)
			h.series[r][v.Day-span.First] += float64(v.Count)
		}
	}
	return h, true
}

func resolutionShares(rows []catalog.Views) (shares map[catalog.Resolution]float64) {
	total := 0.0
	for _, v := range rows {
		total += float64(v.Count)
		if v.Resolution != 0 && v.Count > 0 {
			if shares == nil {
				shares = map[catalog.Resolution]float64{}
			}
			shares[v.Resolution] += float64(v.Count)
		}
	}
	for resolution := range shares {
		shares[resolution] /= total
	}
	return shares
}

// predictor forecasts histories, one at a time.
type predictor struct {
	forecaster *forecast.Forecaster
	series     [][]float64
	regions    []int // of the series
	next       []float64
}

// predict returns each region's forecast for a day, counted from the history's
// first, from the days before it. The result is valid until the next call.
func (p *predictor) predict(h history, day int) ([]float64, error) {
	p.next = append(p.next[:0], make([]float64, len(h.regions))...)
	if err := p.together(h, day, 0, 1); err != nil {
		return nil, err
	}
	return p.next, p.together(h, day, 1, len(h.regions))
}

// together forecasts the regions from first up to end as one system. One without
// recent views stays at 0, and is left out since it would make the system singular.
func (p *predictor) together(h history, day, first, end int) error {
	p.series, p.regions = p.series[:0], p.regions[:0]
	for r := first; r < end; r++ {
		recent := h.series[r][max(day-Memory, 0):day]
		if slices.ContainsFunc(recent, func(views float64) bool { return views > 0 }) {
			p.series, p.regions = append(p.series, recent), append(p.regions, r)
		}
	}
	next, err := p.forecaster.Next(p.series)
	for i, views := range next {
		p.next[p.regions[i]] = views
	}
	return err
}
