package vector

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSearchesAgreeWithTheirPlainTwins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(0, 70).Draw(t, "count")
		small := rapid.Map(rapid.IntRange(-6, 6), func(n int) float32 { return float32(n) })
		values, scales := rapid.SliceOfN(small, count, count).Draw(t, "values"), rapid.SliceOfN(small, count, count).Draw(t, "scales")
		least := small.Draw(t, "least")
		if got, want := FirstReaching(values, scales, least*least), firstReachingPlainly(values, scales, least*least); got != want {
			t.Errorf("FirstReaching = %d, want %d", got, want)
		}
		if got, want := CountAtLeast(values, least), countAtLeastPlainly(values, least); got != want {
			t.Errorf("CountAtLeast = %d, want %d", got, want)
		}
	})
}

func TestEnoughValuesReachTheThresholdAndAllOfThoseAreFound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		some := rapid.SliceOfN(rapid.Float32Range(-1, 1), 0, 90).Draw(t, "values")
		values := slices.Repeat(some, rapid.IntRange(1, 30).Draw(t, "repeats"))
		count := rapid.IntRange(1, 200).Draw(t, "count")
		least := Threshold(values, count)
		var want []int32
		for place, value := range values {
			if value >= least {
				want = append(want, int32(place))
			}
		}
		if least < 0 || least > 0 && len(want) < count {
			t.Fatalf("%d values reach the threshold %v, want %d", len(want), least, count)
		}
		if got := AppendAtLeast(nil, values, least); !slices.Equal(got, want) {
			t.Fatalf("the places at or above %v are %v, want %v", least, got, want)
		}
	})
}
