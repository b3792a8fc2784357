// Package vector has the loops over float32 that scoring spends its time in.
//
// Each has an AVX2 kernel and a plain twin. Neither fuses a product with
// a sum, so both give the same bits, and so the same lists on any processor.
package vector

import "math"

// AddScaled adds scale times each value to sums, which must be at least as long.
func AddScaled(sums []float32, scale float32, values []float32) {
	done := addScaledFast(sums[:len(values)], scale, values)
	addScaledPlainly(sums[done:], scale, values[done:])
}

// AddLimited is [AddScaled] for values that are first multiplied by unit, and limited to between -1 and 1.
func AddLimited(sums []float32, scale, unit float32, values []float32) {
	done := addLimitedFast(sums[:len(values)], scale, unit, values)
	addLimitedPlainly(sums[done:], scale, unit, values[done:])
}

// Columns has a sum for each column that a packed entry can name, so that no loop needs to check its bounds.
type Columns [1 << 16]float32

// AddPacked adds scale times each entry to sums. An entry has the upper half of a float32, and below that
// its column, which no other entry may have. Meanwhile it has the processor fetch the entries that the caller will add next.
func AddPacked(sums *Columns, scale float32, entries, next []uint32) {
	addPackedPlainly(sums, scale, entries[addPackedFast(sums, scale, entries, next):])
}

// Highest returns the highest of the values, or 0 if none is above that.
func Highest(values []float32) float32 {
	highest, done := highestFast(values)
	return highestPlainly(highest, values[done:])
}

// WidenLimited sets each of to to base plus slope times its value, limited to between least and 1.
func WidenLimited(to []float64, base, slope, least float32, values []float32) {
	done := widenLimitedFast(to[:len(values)], base, slope, least, values)
	widenLimitedPlainly(to[done:], base, slope, least, values[done:])
}

// Narrow copies values to single precision.
func Narrow(to []float32, values []float64) {
	for i := narrowFast(to[:len(values)], values); i < len(values); i++ {
		to[i] = float32(values[i])
	}
}

// Ramp sets each of to to base, plus slope times what its value has above knee.
func Ramp(to []float64, base, slope, knee float64, values []float64) {
	done := rampFast(to[:len(values)], base, slope, knee, values)
	rampPlainly(to[done:], base, slope, knee, values[done:])
}

// WithinOne limits a value to between -1 and 1.
func WithinOne(value float32) float32 {
	if value > 1 {
		return 1
	}
	if value < -1 {
		return -1
	}
	return value
}

// The conversions below keep the compiler from fusing.

func addScaledPlainly(sums []float32, scale float32, values []float32) {
	for i, value := range values {
		sums[i] += float32(scale * value)
	}
}

func addLimitedPlainly(sums []float32, scale, unit float32, values []float32) {
	for i, value := range values {
		sums[i] += float32(scale * WithinOne(unit*value))
	}
}

func addPackedPlainly(sums *Columns, scale float32, entries []uint32) {
	for _, e := range entries {
		sums[uint16(e)] += float32(scale * math.Float32frombits(e&0xffff0000))
	}
}

func widenLimitedPlainly(to []float64, base, slope, least float32, values []float32) {
	for i, value := range values {
		to[i] = float64(min(max(base+float32(slope*value), least), 1))
	}
}

func rampPlainly(to []float64, base, slope, knee float64, values []float64) {
	for i, value := range values {
		to[i] = base + float64(slope*(max(value, knee)-knee))
	}
}

func highestPlainly(highest float32, values []float32) float32 {
	for _, value := range values {
		if value > highest {
			highest = value
		}
	}
	return highest
}
