package loaders

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAppendIntegerAgreesWithStrconv(t *testing.T) {
	numbers := []int64{math.MinInt64, math.MaxInt64, -1}
	random := rand.New(rand.NewPCG(1, 2))
	for power := int64(1); power <= 1e17; power *= 10 {
		numbers = append(numbers, power-1, power, power+1)
		for range 100 {
			numbers = append(numbers, random.Int64N(10*power))
		}
	}
	for _, n := range numbers {
		if got, want := string(appendInteger([]byte("x"), n)), "x"+strconv.FormatInt(n, 10); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
