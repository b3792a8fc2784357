package outlook

import (
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
)

func TestStrayRowChangesNoForecast(t *testing.T) {
	usual := noise(6, 10, "north")
	want, err := Forecast(t.Context(), stored(t, usual), forecast.Options{})
	must(t, err)
	for name, stray := range map[string]struct {
		day   catalog.Day
		views int64
		note  string
	}{
		"in the future":        {day: 60_000, views: 1e6, note: "in the future"},
		"a day that has begun": {day: 110, views: 3, note: "far fewer"},
		"large, after a gap":   {day: 900, views: 1e6, note: "far fewer"},
		"long ago":             {day: 1, views: 1e6},
	} {
		got, err := Forecast(t.Context(), stored(t, func(add adder) {
			usual(add)
			add("stray", stray.day, "north", stray.views, 0)
		}), forecast.Options{})
		must(t, err)
		if got.Day != want.Day || !reflect.DeepEqual(got.For(National), want.For(National)) {
			t.Errorf("%s: got %v for day %d, want %v for day %d", name, got.For(National), got.Day, want.For(National), want.Day)
		}
		if notes := strings.Join(got.Notes, "\n"); !strings.Contains(notes, stray.note) || (stray.note == "") != (notes == "") {
			t.Errorf("%s: got the notes %q, want one with %q", name, notes, stray.note)
		}
	}
}

func TestLastingFallIsBelieved(t *testing.T) {
	span, err := Recent(t.Context(), stored(t, func(add adder) {
		for day := range catalog.Day(15) {
			views := int64(1000)
			if day >= 10 {
				views = 10
			}
			add("a", 100+day, "north", views, 0)
		}
	}), Memory)
	must(t, err)
	if want := (Span{First: 100, End: 115}); span != want {
		t.Errorf("got %v, want %v", span, want)
	}
}
