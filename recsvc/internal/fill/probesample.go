package fill

import (
	"regexp"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// shortestSampled is the fewest files that are taken for segments. Fewer may be whole tracks with numbered names.
const shortestSampled = 12

var digits = regexp.MustCompile(`\d+`)

// splitStreams cuts files, in their manifests' order, into runs whose addresses differ in one number:
// the segments of one stream. An init segment, or one that may not exist, is a run of its own.
func splitStreams(files []manifest.Resource) (streams [][]manifest.Resource) {
	start := 0
	for i := 1; i <= len(files); i++ {
		if i == len(files) || !inOneStream(files[start], files[i]) {
			streams = append(streams, files[start:i])
			start = i
		}
	}
	return streams
}

func inOneStream(a, b manifest.Resource) bool {
	first, second := a.URL.String(), b.URL.String()
	if a.Optional || b.Optional || !slices.Equal(digits.Split(first, -1), digits.Split(second, -1)) {
		return false
	}
	differences := 0
	others := digits.FindAllString(second, -1)
	for i, number := range digits.FindAllString(first, -1) {
		if number != others[i] {
			differences++
		}
	}
	return differences == 1
}

// sampleOf returns the middle segment of each of n equal parts of a stream, or all of a short one.
func sampleOf(stream []manifest.Resource, n int) []manifest.Resource {
	if n >= len(stream) || len(stream) < shortestSampled {
		return stream
	}
	sample := make([]manifest.Resource, n)
	for i := range sample {
		sample[i] = stream[(2*i+1)*len(stream)/(2*n)]
	}
	return sample
}
