package vector

import (
	"math"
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

func TestPackedEntriesAddAsTheirPlainTwinDoes(t *testing.T) {
	got, want := new(Columns), new(Columns)
	rapid.Check(t, func(t *rapid.T) {
		entries := make([]uint32, rapid.IntRange(0, 70).Draw(t, "entries"))
		for i := range entries {
			entries[i] = math.Float32bits(rapid.Float32Range(-4, 4).Draw(t, "weight"))&0xffff0000 | uint32(rapid.Uint16().Draw(t, "column"))
		}
		scale := rapid.Float32Range(-4, 4).Draw(t, "scale")
		AddPacked(got, scale, entries, nil)
		if addPackedPlainly(want, scale, entries); *got != *want {
			t.Fatalf("the sums differ after %x", entries)
		}
	})
}
