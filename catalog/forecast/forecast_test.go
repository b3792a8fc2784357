package forecast

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// drifting returns noisy series that follow one random walk.
func drifting(random *rand.Rand, regions, days int, level float64) [][]float64 {
	series := make([][]float64, regions)
	for range days {
		level *= math.Exp(0.15 * random.NormFloat64())
		for r := range series {
			series[r] = append(series[r], math.Round(level*(0.5+random.Float64())))
		}
	}
	return series
}

func forecaster(t rapid.TB, options Options) *Forecaster {
	t.Helper()
	f, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func next(t rapid.TB, options Options, regions ...[]float64) []float64 {
	t.Helper()
	views, err := forecaster(t, options).Next(regions)
	if err != nil {
		t.Fatal(err)
	}
	return views
}

func TestSingularSystemsAreSmoothed(t *testing.T) {
	for name, regions := range map[string][][]float64{
		"no days":    {{}},
		"too short":  {{1, 5, 2}, {4, 1, 9}},
		"constant":   {{1, 5, 2, 8, 3}, {7, 7, 7, 7, 7}},
		"new":        {{0, 0, 0, 0, 9}},
		"multiples":  {{1, 5, 2, 8, 3}, {3, 15, 6, 24, 9}},
		"no regions": {},
	} {
		if got, want := next(t, Options{Method: VAR}, regions...), next(t, Options{}, regions...); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestNewTitleKeepsItsViews(t *testing.T) {
	if got := next(t, Options{}, []float64{0, 0, 0, 90})[0]; got != 90 {
		t.Errorf("got %v, want 90", got)
	}
}

func TestForecastsAreFiniteAndNotNegative(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		days := rapid.IntRange(0, 30).Draw(t, "days")
		views := rapid.Map(rapid.Int64Range(0, 1e12), func(n int64) float64 { return float64(n) })
		regions := rapid.SliceOfN(rapid.SliceOfN(views, days, days), 1, 5).Draw(t, "regions")
		for _, method := range []Method{SES, VAR} {
			for _, got := range next(t, Options{Method: method}, regions...) {
				if !(got >= 0) || math.IsInf(got, 0) {
					t.Fatalf("%s gives %v", method, got)
				}
			}
		}
	})
}

func TestBadInput(t *testing.T) {
	for _, options := range []Options{{Method: "arima"}, {Alpha: -0.1}, {Alpha: 1.1}, {Alpha: math.NaN()}} {
		if _, err := New(options); err == nil {
			t.Errorf("%v is accepted", options)
		}
	}
	for _, regions := range [][][]float64{{{1, 2}, {1}}, {{-1}}, {{math.NaN()}}, {{math.Inf(1)}}} {
		if _, err := forecaster(t, Options{}).Next(regions); err == nil {
			t.Errorf("%v is accepted", regions)
		}
	}
}

func TestATitleAllocatesNothing(t *testing.T) {
	regions := drifting(rand.New(rand.NewPCG(1, 2)), 5, 30, 100)
	for _, options := range []Options{{SES, 0}, {SES, 0.3}, {VAR, 0}} {
		f := forecaster(t, options)
		if n := testing.AllocsPerRun(10, func() { _, _ = f.Next(regions) }); n != 0 {
			t.Errorf("%v allocates %v times", options, n)
		}
	}
}

// BenchmarkTitles forecasts titles of 30 days in 3 regions. Time is linear if ns/title stays level.
func BenchmarkTitles(b *testing.B) {
	const regions, days, most = 3, 30, 1_000_000
	random := rand.New(rand.NewPCG(1, 2))
	views := make([]float64, most+regions*days) // Titles overlap, so that no two are the same.
	for i := range views {
		views[i] = float64(random.IntN(100))
	}
	for _, options := range []Options{{SES, 0.3}, {SES, 0}, {VAR, 0}} {
		for titles := most / 100; titles <= most; titles *= 10 {
			b.Run(fmt.Sprintf("%s/alpha=%v/titles=%d", options.Method, options.Alpha, titles), func(b *testing.B) {
				f, series := forecaster(b, options), make([][]float64, regions)
				for b.Loop() {
					for title := range titles {
						for r := range series {
							series[r] = views[title+r*days:][:days]
						}
						if _, err := f.Next(series); err != nil {
							b.Fatal(err)
						}
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*titles), "ns/title")
			})
		}
	}
}
