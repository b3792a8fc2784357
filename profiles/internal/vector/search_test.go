package vector

import (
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
