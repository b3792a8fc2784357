package upkeep

import (
	"testing"
	"time"
)

func TestNextRefresh(t *testing.T) {
	var never time.Time
	noon := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct{ planned, tried, want time.Time }{
		"no plan":            {never, never, never.Add(time.Minute)},
		"no plan, and tried": {never, noon, noon.Add(time.Minute)},
		"planned since":      {noon, noon.Add(-time.Minute), noon.Add(time.Hour)},
		"failed since":       {noon.Add(-time.Hour), noon, noon.Add(time.Hour)},
	} {
		if got := nextRefresh(c.planned, c.tried, time.Hour); !got.Equal(c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
