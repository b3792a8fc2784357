package outlook

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// adder stages a row of views.
type adder func(title string, day catalog.Day, region string, count int64, resolution catalog.Resolution)

func stored(t testing.TB, fill func(adder)) *store.Reader {
	t.Helper()
	s, err := store.Create(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	staged := s.NewImport()
	fill(func(title string, day catalog.Day, region string, count int64, resolution catalog.Resolution) {
		if err := staged.Views(catalog.Views{TitleID: title, Day: day, Region: region, Count: count, Resolution: resolution}); err != nil {
			t.Fatal(err)
		}
	})
	_, err = staged.Commit(t.Context())
	must(t, err)
	reader := s.NewReader()
	t.Cleanup(reader.Close)
	return reader
}

// noise adds random views from day 100 on. More days leave the earlier ones as they were.
func noise(titles, days int, regions ...string) func(adder) {
	return func(add adder) {
		random := rand.New(rand.NewPCG(1, 2))
		for day := range catalog.Day(days) {
			for title := range titles {
				for _, region := range regions {
					add(strconv.Itoa(title), 100+day, region, random.Int64N(50), catalog.Resolution(720*random.IntN(2)))
				}
			}
		}
	}
}

func TestForecastByHand(t *testing.T) {
	o, err := Forecast(t.Context(), stored(t, func(add adder) {
		add("a", 100, "north", 8, 720)
		add("a", 102, "north", 4, 0)
		add("a", 102, "north", 2, 1080)
		add("a", 101, "south", 2, 0)
		add("b", 102, "west", 0, 0)
	}), forecast.Options{Alpha: 0.5})
	must(t, err)
	shares := map[catalog.Resolution]float64{720: 0.5, 1080: 0.125}
	for region, want := range map[string][]Demand{
		"north": {{"a", 5, shares}}, "south": {{"a", 0.5, shares}}, National: {{"a", 5.5, shares}}, "west": {}, "east": nil,
	} {
		if got := o.For(region); !reflect.DeepEqual(got, want) {
			t.Errorf("region %q: got %#v, want %#v", region, got, want)
		}
	}
}

func TestNoViewsNoOutlook(t *testing.T) {
	if o, err := Forecast(t.Context(), stored(t, func(adder) {}), forecast.Options{}); o != nil || err != nil {
		t.Errorf("got %v, %v", o, err)
	}
}

func TestOnlyThirtyDaysCount(t *testing.T) {
	o, err := Forecast(t.Context(), stored(t, func(add adder) {
		add("old", 100, "north", 1000, 0)
		add("first", 101, "north", 1<<29, 0)
		add("last", 130, "north", 4000, 0)
	}), forecast.Options{Alpha: 0.5})
	must(t, err)
	if got, want := o.Rows(o.Regions()), []Row{{"last", "north", 2000}, {"first", "north", 1}, {"old", "north", 0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLaterViewsReachNoForecast(t *testing.T) {
	earlier, all := stored(t, noise(300, 33, "north", "south")), stored(t, func(add adder) {
		noise(300, 36, "north", "south")(add)
		add("new", 133, "north", 500, 0)
		add("1", 133, "west", 500, 2160)
	})
	for _, method := range []forecast.Method{forecast.SES, forecast.VAR} {
		want, err := Forecast(t.Context(), earlier, forecast.Options{Method: method})
		must(t, err)
		got, err := After(t.Context(), all, Span{100, 133}, forecast.Options{Method: method})
		must(t, err)
		if len(want.Rows(want.Regions())) != 600 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the forecast differs from that of a store that ends the day before", method)
		}
	}
}

func TestBacktestMatchesDailyForecasts(t *testing.T) {
	reader, options := stored(t, noise(5, 40, "north", "south")), forecast.Options{Method: forecast.VAR}
	actual := map[string]*[140]float64{}
	noise(5, 40, "north", "south")(func(title string, day catalog.Day, region string, count int64, _ catalog.Resolution) {
		if actual[title+region] == nil {
			actual[title+region] = new([140]float64)
		}
		actual[title+region][day] = float64(count)
	})
	var want, yesterday float64
	for day := catalog.Day(137); day < 140; day++ {
		o, err := After(t.Context(), reader, Span{100, day}, options)
		must(t, err)
		for _, row := range o.Rows([]string{"south"}) {
			views := actual[row.TitleID+row.Region]
			want += math.Abs(row.Views-views[day]) / 15
			yesterday += math.Abs(views[day-1]-views[day]) / 15
		}
	}
	got, err := Backtest(t.Context(), reader, options, []string{"south"}, 3)
	must(t, err)
	if got.FirstDay != 137 || got.Series != 5 || math.Abs(got.Error-want) > 1e-9 || math.Abs(got.YesterdayError-yesterday) > 1e-9 {
		t.Errorf("got %+v, want errors of %v and %v", got, want, yesterday)
	}
}

// BenchmarkForecast reads and forecasts a store. Time is linear if ns/title stays level.
func BenchmarkForecast(b *testing.B) {
	for titles := 10_000; titles <= 1_000_000; titles *= 10 {
		b.Run(fmt.Sprint("titles=", titles), func(b *testing.B) {
			reader := stored(b, noise(titles, Memory, "north"))
			for b.Loop() {
				_, err := Forecast(b.Context(), reader, forecast.Options{})
				must(b, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*titles), "ns/title")
		})
	}
}
