package table

import (
	"math"
	"testing"
)

func TestNumbers(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Count(0), "0"},
		{Count(999), "999"},
		{Count(1000), "1,000"},
		{Count(-999), "-999"},
		{Count(-100836), "-100,836"},
		{Count[int64](math.MinInt64), "-9,223,372,036,854,775,808"},
		{Fixed(0.98765, 3), "0.988"},
		{Number(1e-7), "0.0000001"},
		{Number(500), "500"},
		{Percent(0.12345, 1), "12.3%"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
