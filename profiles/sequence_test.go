package profiles

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestAppendByTimeAgreesWithAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		history := make(History, rapid.IntRange(0, 600).Draw(t, "events"))
		times := rapid.Int64Range(0, rapid.SampledFrom([]int64{0, 9, 1 << 20, maxTime}).Draw(t, "latest"))
		for i := range history {
			history[i] = Rated{Title: int32(i), Time: times.Draw(t, "time")}
		}
		got := appendByTime(nil, history)
		slices.SortStableFunc(history, func(a, b Rated) int { return cmp.Compare(a.Time, b.Time) })
		if !slices.Equal(got, history) {
			t.Errorf("got %v, want %v", got, history)
		}
	})
}
