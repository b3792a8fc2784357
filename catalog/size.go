package catalog

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxSize leaves room to add the sizes of a great many caches in an int64.
const maxSize = 1e16

var (
	sizePattern = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)$`)
	sizeUnits   = map[string]float64{
		"": 1, "b": 1, "bytes": 1,
		"k": 1e3, "kb": 1e3, "m": 1e6, "mb": 1e6, "g": 1e9, "gb": 1e9, "t": 1e12, "tb": 1e12, "p": 1e15, "pb": 1e15,
		"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40, "pib": 1 << 50,
	}
)

// ParseSize reads a size in bytes from "500GB", "1.5TB", "64GiB" or a plain
// number. GB is 10^9 bytes. A size is at least one byte and at most 10 PB.
func ParseSize(s string) (int64, error) {
	m := sizePattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s)))
	if m == nil || sizeUnits[m[2]] == 0 {
		return 0, fmt.Errorf("%q is not a size such as 500GB, 64GiB or a number of bytes", s)
	}
	number, err := strconv.ParseFloat(m[1], 64)
	switch bytes := math.Round(number * sizeUnits[m[2]]); {
	case bytes < 1:
		return 0, fmt.Errorf("%q is not a size above 0", s)
	case err != nil || bytes > maxSize:
		return 0, fmt.Errorf("%q is above the limit of %s", s, FormatSize(maxSize))
	default:
		return int64(bytes), nil
	}
}

// FormatSize writes bytes in decimal units with up to two decimals: "1.5TB".
func FormatSize(bytes int64) string {
	value, units := float64(bytes), []string{"B", "kB", "MB", "GB", "TB", "PB"}
	for math.Abs(value) >= 999.995 && len(units) > 1 {
		value, units = value/1000, units[1:]
	}
	return strconv.FormatFloat(math.Round(value*100)/100, 'f', -1, 64) + units[0]
}

// FormatExactSize writes a size that [ParseSize] reads back to the same number:
// as [FormatSize] does where that loses nothing, and else in bytes.
func FormatExactSize(bytes int64) string {
	if parsed, err := ParseSize(FormatSize(bytes)); err == nil && parsed == bytes {
		return FormatSize(bytes)
	}
	return strconv.FormatInt(bytes, 10)
}
