package vector

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// lanes is how many values a register holds.
const lanes = 8

// wholeRegisters returns how many of some values the kernels can take.
func wholeRegisters[T float32 | float64 | uint32](values []T) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return len(values) / lanes * lanes
}

func addScaledFast(sums []float32, scale float32, values []float32) (done int) {
	if done = wholeRegisters(values); done > 0 {
		addScaledAVX2(&sums[0], &values[0], done, scale)
	}
	return done
}

func addLimitedFast(sums []float32, scale, unit float32, values []float32) (done int) {
	if done = wholeRegisters(values); done > 0 {
		addLimitedAVX2(&sums[0], &values[0], done, scale, unit)
	}
	return done
}

func highestFast(values []float32) (highest float32, done int) {
	var byLane [lanes]float32
	if done = wholeRegisters(values); done > 0 {
		highestAVX2(&byLane, &values[0], done)
	}
	return highestPlainly(0, byLane[:]), done
}

func addPackedFast(sums *Columns, scale float32, entries, next []uint32) (done int) {
	if done = wholeRegisters(entries); done > 0 {
		addPackedAVX2(sums, &entries[0], done, unsafe.SliceData(next), scale) // Asking for memory beyond next does no harm.
	}
	return done
}

func widenLimitedFast(to []float64, base, slope, least float32, values []float32) (done int) {
	if done = wholeRegisters(values); done > 0 {
		widenLimitedAVX2(&to[0], &values[0], done, base, slope, least)
	}
	return done
}

func narrowFast(to []float32, values []float64) (done int) {
	if done = wholeRegisters(values); done > 0 {
		narrowAVX2(&to[0], &values[0], done)
	}
	return done
}

func rampFast(to []float64, base, slope, knee float64, values []float64) (done int) {
	if done = wholeRegisters(values); done > 0 {
		rampAVX2(&to[0], &values[0], done, base, slope, knee)
	}
	return done
}

//go:noescape
func widenLimitedAVX2(to *float64, values *float32, count int, base, slope, least float32)

//go:noescape
func narrowAVX2(to *float32, values *float64, count int)

//go:noescape
func rampAVX2(to, values *float64, count int, base, slope, knee float64)

//go:noescape
func addPackedAVX2(sums *Columns, entries *uint32, count int, next *uint32, scale float32)

//go:noescape
func addScaledAVX2(sums, values *float32, count int, scale float32)

//go:noescape
func addLimitedAVX2(sums, values *float32, count int, scale, unit float32)

//go:noescape
func highestAVX2(byLane *[lanes]float32, values *float32, count int)
