package catalog_test

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"1": 1, "500GB": 500e9, " 1.5 tb ": 1.5e12, "64GiB": 64 << 30, ".5k": 500,
		"4.35GB": 4.35e9, "2.5e9": 2.5e9, "12 bytes": 12, "10PB": 1e16,
	} {
		if got, err := catalog.ParseSize(text); got != want || err != nil {
			t.Errorf("ParseSize(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for want, texts := range map[string][]string{
		"is not a size such as":      {"", "GB", "5XB", "1,5GB", "NaN", "Inf", "0x10"},
		"is not a size above 0":      {"0", "-5GB", "0.4", "-1e999"},
		"is above the limit of 10PB": {"11PB", "1e999", "9223372036854775808"},
	} {
		for _, text := range texts {
			_, err := catalog.ParseSize(text)
			wantError(t, err, strconv.Quote(text)+" "+want)
		}
	}
}

func TestFormatSize(t *testing.T) {
	for bytes, want := range map[int64]string{
		0: "0B", 999: "999B", 1000: "1kB", 999_999: "1MB", 1_234_567_890: "1.23GB", 1.5e12: "1.5TB", -2e6: "-2MB", 2e18: "2000PB",
	} {
		if got := catalog.FormatSize(bytes); got != want {
			t.Errorf("FormatSize(%d) = %q, want %q", bytes, got, want)
		}
	}
}

func TestSizesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bytes := rapid.Int64Range(1, 1e15).Draw(t, "bytes")
		if got, err := catalog.ParseSize(strconv.FormatInt(bytes, 10)); got != bytes {
			t.Fatalf("read the number as %d, %v", got, err)
		}
		got, err := catalog.ParseSize(catalog.FormatSize(bytes))
		if math.Abs(float64(got-bytes)) > 0.005*float64(bytes) {
			t.Fatalf("read %s as %d, %v", catalog.FormatSize(bytes), got, err)
		}
	})
}
