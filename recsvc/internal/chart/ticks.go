package chart

import (
	"math"
	"strconv"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
)

const (
	// maxSteps is the most steps into which an axis divides the range of its data.
	maxSteps = 7
	// slack is the share of a step, or of a value, that is put down to rounding.
	slack = 1e-9
)

// setAxis makes an axis run from its first tick to its last.
func setAxis(axis *plot.Axis, values []float64, percent bool) {
	ticks := make(plot.ConstantTicks, len(values))
	for i, value := range values {
		ticks[i] = plot.Tick{Value: value, Label: formatTick(value)}
		if percent {
			ticks[i].Label = formatTick(100*value) + "%"
		}
	}
	axis.Min, axis.Max, axis.Tick.Marker = values[0], values[len(values)-1], ticks
}

// linearTicks covers [low, high] in steps of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) []float64 {
	if size := max(-low, high); size < 1/maxValue {
		low, high = 0, 1
	} else if high-low < size*slack {
		low, high = min(low, 0), max(high, 0)
	}
	least := (high - low) / maxSteps
	step := roundValue(roundIndex(least*(1-slack)) + 1)
	var ticks []float64
	for i := int64(math.Floor(low/step + slack)); i <= int64(math.Ceil(high/step-slack)); i++ {
		ticks = append(ticks, float64(i)*step)
	}
	return ticks
}

// logTicks covers [low, high] with 1, 2, 5, 10 and so on, or with powers of ten if those are too many.
func logTicks(low, high float64) []float64 {
	first := roundIndex(low * (1 + slack))
	last, stride := max(roundIndex(high*(1-slack))+1, first+1), 1
	if last-first > maxSteps+2 {
		first -= (first%3 + 3) % 3
		stride = 3 * (1 + (last-first)/(3*maxSteps))
	}
	var ticks []float64
	for i := first; i < last+stride; i += stride {
		ticks = append(ticks, roundValue(i))
	}
	return ticks
}

// roundValue numbers the values ..., 0.5, 1, 2, 5, 10, ..., of which 1 has index 0.
func roundValue(index int) float64 {
	place := (index%3 + 3) % 3
	return [...]float64{1, 2, 5}[place] * math.Pow10((index-place)/3)
}

// roundIndex returns the index of the greatest round value that is at most x.
func roundIndex(x float64) int {
	index := 3 * (int(math.Floor(math.Log10(x))) - 1)
	for roundValue(index+1) <= x {
		index++
	}
	return index
}

// formatTick writes a value without the noise of binary fractions: "0.3", "20,000", "1e+12".
func formatTick(value float64) string {
	text := strconv.FormatFloat(value, 'g', 12, 64)
	if size := math.Abs(value); size < 1e3 || size >= 1e12 {
		return text
	}
	value, _ = strconv.ParseFloat(text, 64) // It reads what FormatFloat wrote.
	return humanize.Commaf(value)
}
