package plans

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// Budget is the most that a refresh may add to the caches: a size for all sites
// together, or a share of capacity. Its zero value sets no limit.
type Budget struct {
	bytes   int64
	percent float64
}

// ParseBudget reads a size such as "50GB", a share such as "10%", or "none".
func ParseBudget(text string) (Budget, error) {
	if text == "" || text == "none" {
		return Budget{}, nil
	}
	if number, isShare := strings.CutSuffix(strings.TrimSpace(text), "%"); isShare {
		percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || !(percent > 0 && percent <= 100) {
			return Budget{}, fmt.Errorf("%q is not a share above 0%% and at most 100%%", text)
		}
		return Budget{percent: percent}, nil
	}
	bytes, err := catalog.ParseSize(text)
	if err != nil || bytes < 100 { // Such a number is surely meant as a share.
		return Budget{}, fmt.Errorf("%q is not a size such as 50GB, a share such as 10%%, or none", text)
	}
	return Budget{bytes: bytes}, nil
}

func (b Budget) String() string {
	switch {
	case b.percent > 0:
		return strconv.FormatFloat(b.percent, 'f', -1, 64) + "%"
	case b.bytes > 0:
		return strconv.FormatInt(b.bytes, 10)
	}
	return "none"
}

// MarshalText writes what [ParseBudget] reads.
func (b Budget) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads what [ParseBudget] reads.
func (b *Budget) UnmarshalText(text []byte) (err error) {
	*b, err = ParseBudget(string(text))
	return err
}

// Of returns the part of the budget for so much of the whole capacity, or 0 for no limit.
func (b Budget) Of(capacity int64, whole float64) int64 {
	if b == (Budget{}) {
		return 0
	}
	return max(int64(math.Floor(float64(capacity)*b.percent/100+float64(b.bytes)*(float64(capacity)/whole))), 1)
}
