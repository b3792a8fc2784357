package forecast

import (
	"fmt"
	"slices"
)

// Method is a way to forecast.
type Method string

// The methods.
const (
	// SES is simple exponential smoothing, which starts at the first value.
	SES Method = "ses"
	// VAR is vector autoregression of lag 1 with an intercept, fitted by least
	// squares. Where that has no single solution, it falls back to [SES].
	VAR Method = "var"
)

// Options choose a forecast. The zero value is smoothing with a fitted alpha.
type Options struct {
	// Method is [SES] if it is left out.
	Method Method
	// Alpha is the weight of the latest day in smoothing, at most 1. With 0 it
	// is fitted to each series by least squares.
	Alpha float64
}

// Check reports the first option that is not valid.
func (o Options) Check() error {
	if o.Method != "" && o.Method != SES && o.Method != VAR {
		return fmt.Errorf("forecast method %q is not one of %s, %s", string(o.Method), SES, VAR)
	}
	if !(o.Alpha >= 0 && o.Alpha <= 1) {
		return fmt.Errorf("alpha %v is not between 0 and 1", o.Alpha)
	}
	return nil
}

// Forecaster forecasts one title after another. It reuses its memory, so it is
// not safe for concurrent use, and allocates only for a title larger than any before.
type Forecaster struct {
	options    Options
	regression regression
	next       []float64
}

// New returns a forecaster, or the fault in the options.
func New(options Options) (*Forecaster, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	return &Forecaster{options: options}, nil
}

// Next returns the next day's views in each region, from a series of daily views
// for each, oldest first. The series must be equally long, and hold numbers from
// 0 to 1e100. Empty ones give 0. The result is valid until the next call.
func (f *Forecaster) Next(regions [][]float64) ([]float64, error) {
	if err := checkSeries(regions); err != nil {
		return nil, err
	}
	f.next = resized(f.next, len(regions))
	if f.options.Method == VAR && f.regression.predict(f.next, regions) {
		return f.next, nil
	}
	for r, series := range regions {
		f.next[r] = smooth(series, f.options.Alpha)
	}
	return f.next, nil
}

func checkSeries(regions [][]float64) error {
	const most = 1e100 // so that sums of squares stay finite
	for r, series := range regions {
		if len(series) != len(regions[0]) {
			return fmt.Errorf("series %d has %d days, and series 0 has %d", r, len(series), len(regions[0]))
		}
		for day, views := range series {
			if !(views >= 0 && views <= most) {
				return fmt.Errorf("series %d, day %d: views %v is not between 0 and %v", r, day, views, most)
			}
		}
	}
	return nil
}

// resized returns n numbers of any value, in the buffer's memory if they fit.
func resized(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
