package outlook

import (
	"context"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Accuracy is the result of a back-test. Its errors are mean absolute errors, in
// views of one title in one region on one day.
type Accuracy struct {
	FirstDay catalog.Day `json:"first_day"`
	Days     int         `json:"days"`
	// Series counts the pairs of title and region.
	Series int     `json:"series"`
	Error  float64 `json:"mean_absolute_error"`
	// YesterdayError is that of forecasting the same views as the day before.
	YesterdayError float64 `json:"same_as_yesterday_error"`
}

// Backtest forecasts each of the store's last days from the days before it, and
// compares that with the views in the given regions, which may be [National].
// The first day of views cannot be tested, so the result may have fewer days, or none.
func Backtest(ctx context.Context, reader *store.Reader, options forecast.Options, regions []string, days int) (Accuracy, error) {
	span, err := Recent(ctx, reader, Memory+days)
	if days = min(days, span.Days()-1); err != nil || days <= 0 {
		return Accuracy{}, err
	}
	total := Accuracy{FirstDay: span.last(days).First, Days: days}
	err = scan(ctx, reader, span, options, func(p *predictor, h history) (sum Accuracy, err error) {
		var tested []int
		for r, region := range h.regions {
			if slices.Contains(regions, region) {
				tested = append(tested, r)
			}
		}
		sum.Series = len(tested)
		for day := span.Days() - days; day < span.Days() && len(tested) > 0; day++ {
			next, err := p.predict(h, day)
			if err != nil {
				return sum, err
			}
			for _, r := range tested {
				sum.Error += math.Abs(next[r] - h.series[r][day])
				sum.YesterdayError += math.Abs(h.series[r][day-1] - h.series[r][day])
			}
		}
		return sum, nil
	}, func(sum Accuracy) {
		total.Series += sum.Series
		total.Error += sum.Error
		total.YesterdayError += sum.YesterdayError
	})
	forecasts := float64(max(total.Series*days, 1))
	total.Error /= forecasts
	total.YesterdayError /= forecasts
	return total, err
}
