package loaders

import (
	"fmt"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

// BenchmarkScaleSurvey compares inferring a scale with being given it.
func BenchmarkScaleSurvey(b *testing.B) {
	var table strings.Builder
	table.WriteString(ratingsHeader)
	for i := range 1_000_000 {
		fmt.Fprintf(&table, "%d,%d,%d,%d\n", i/150, i*7919%20011, 1+i%5, 1_500_000_000+i)
	}
	files{"ratings.csv": table.String()}.write(b)
	sink := Sink{Rating: func(profiles.Rating) error { return nil }}
	for name, scale := range map[string]RatingScale{"given": ScaleFive, "inferred": ""} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := Load(b.Context(), []string{"ratings.csv"}, sink, Options{RatingScale: scale})
				must(b, err)
			}
		})
	}
}
