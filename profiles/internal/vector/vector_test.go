package vector

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestKernelsGiveTheBitsOfTheirPlainTwins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.Float32Range(-4, 4)
		values := rapid.SliceOfN(number, 0, 40).Draw(t, "values")
		got := rapid.SliceOfN(number, len(values), len(values)+3).Draw(t, "sums")
		want, scale, unit := slices.Clone(got), number.Draw(t, "scale"), number.Draw(t, "unit")

		AddScaled(got, scale, values)
		AddLimited(got, scale, unit, values)
		addScaledPlainly(want, scale, values)
		addLimitedPlainly(want, scale, unit, values)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if got, want := Highest(values), slices.Max(append(values, 0)); got != want {
			t.Fatalf("Highest = %v, want %v", got, want)
		}
	})
}
