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
		columns := rapid.SliceOfNDistinct(rapid.Uint16(), 0, 70, rapid.ID).Draw(t, "columns")
		entries := make([]uint32, len(columns))
		for i, column := range columns {
			entries[i] = math.Float32bits(rapid.Float32Range(-4, 4).Draw(t, "weight"))&0xffff0000 | uint32(column)
		}
		scale := rapid.Float32Range(-4, 4).Draw(t, "scale")
		AddPacked(got, scale, entries, nil)
		if addPackedPlainly(want, scale, entries); *got != *want {
			t.Fatalf("the sums differ after %x", entries)
		}
	})
}

func TestConversionsGiveTheBitsOfTheirPlainTwins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.Float32Range(-2, 2)
		values := rapid.SliceOfN(number, 0, 40).Draw(t, "values")
		base, slope := number.Draw(t, "base"), number.Draw(t, "slope")
		least := rapid.Float32Range(0.001, 1).Draw(t, "least")
		got, want := make([]float64, len(values)), make([]float64, len(values))
		WidenLimited(got, base, slope, least, values)
		if widenLimitedPlainly(want, base, slope, least, values); !slices.Equal(got, want) {
			t.Fatalf("WidenLimited gives %v, want %v", got, want)
		}

		wide := rapid.SliceOfN(rapid.Float64Range(-2, 2), len(values), len(values)).Draw(t, "wide")
		Ramp(got, float64(base), float64(slope), float64(least), wide)
		if rampPlainly(want, float64(base), float64(slope), float64(least), wide); !slices.Equal(got, want) {
			t.Fatalf("Ramp gives %v, want %v", got, want)
		}
		Narrow(values, wide)
		for i, value := range values {
			if value != float32(wide[i]) {
				t.Fatalf("Narrow gives %v for %v", value, wide[i])
			}
		}
	})
}
