package table

import "strconv"

// Count writes a whole number with commas: "100,836".
func Count[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Fixed writes a number with so many decimals.
func Fixed(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }

// Number writes a number with as many decimals as it needs.
func Number(x float64) string { return Fixed(x, -1) }

// Percent writes a fraction as a percentage with so many decimals.
func Percent(x float64, decimals int) string { return Fixed(100*x, decimals) + "%" }
