package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Resolution is the height in lines of a 16:9 picture: 1080 for "1080p".
// The zero value means that none is known.
type Resolution int

const minResolution, maxResolution = 90, 8640

var (
	resolutionNames = map[string]Resolution{
		"sd": 480, "hd": 720, "hdready": 720, "fhd": 1080, "fullhd": 1080, "2k": 1080, "qhd": 1440, "wqhd": 1440,
		"uhd": 2160, "ultrahd": 2160, "4k": 2160, "4kuhd": 2160, "uhd4k": 2160, "8k": 4320,
	}
	usualHeights = []Resolution{144, 240, 270, 360, 432, 480, 540, 576, 720, 900, 1080, 1440, 2160, 4320}

	heightPattern = regexp.MustCompile(`^(\d{1,5})(?:[.,]0+|[pi](?:\d{2,3})?)?$`)
	framePattern  = regexp.MustCompile(`^(\d{1,5})[x×*](\d{1,5})p?$`)
)

// ParseResolution reads "1080p", "1080", "1920x1080", "FHD", "4K" and the like.
// A wide-screen frame such as "1920x800" counts as the 16:9 frame that it fills.
func ParseResolution(s string) (Resolution, error) {
	// The form that is stored is read by the hundred thousand, and needs no pattern.
	if height, ok := smallNumber(strings.TrimSuffix(s, "p")); ok && height >= minResolution && height <= maxResolution {
		return Resolution(height), nil
	}
	text := strings.ToLower(strings.Join(strings.Fields(s), ""))
	r := resolutionNames[text]
	if m := heightPattern.FindStringSubmatch(text); m != nil {
		height, _ := strconv.Atoi(m[1]) // The pattern admits only short numbers.
		r = Resolution(height)
	} else if m := framePattern.FindStringSubmatch(text); m != nil {
		width, _ := strconv.Atoi(m[1])
		height, _ := strconv.Atoi(m[2])
		r = frameResolution(max(width, height), min(width, height))
	}
	if r < minResolution || r > maxResolution {
		return 0, fmt.Errorf("%q is not a resolution such as 720p, 1920x1080 or 4K", s)
	}
	return r, nil
}

// frameResolution names a frame by the usual height that it is close to.
// The margin takes in encoders' rounding (1920x1088) and cinema widths (4096).
// Where margins overlap, as those of 540 and 576 do, the greater height wins.
func frameResolution(long, short int) Resolution {
	const margin = 0.07
	if short == 0 {
		return 0
	}
	lines := max(float64(short), float64(long)*9/16)
	for _, usual := range slices.Backward(usualHeights) {
		if ratio := lines / float64(usual); ratio >= 1-margin/2 && ratio <= 1+margin {
			return usual
		}
	}
	return Resolution(lines + 0.5)
}

// String returns the form "1080p".
func (r Resolution) String() string { return strconv.Itoa(int(r)) + "p" }

// MarshalText writes the form "1080p".
func (r Resolution) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads what [ParseResolution] reads.
func (r *Resolution) UnmarshalText(text []byte) (err error) {
	*r, err = ParseResolution(string(text))
	return err
}
