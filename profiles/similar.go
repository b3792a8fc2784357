package profiles

import (
	"cmp"
	"math"
	"slices"
)

// Similar returns up to count films and pilots that are like a title, the most alike first.
func (r *Ranker) Similar(title, count int) (similar []Scored) {
	c := r.catalog
	pilot := c.Pilot(title)
	for other := range c.Titles() {
		if score := genreCosine(c.GenresOf(pilot), c.GenresOf(other)); score > 0 && other != pilot && c.Pilot(other) == other {
			similar = append(similar, Scored{Title: int32(other), Value: score})
		}
	}
	slices.SortStableFunc(similar, func(a, b Scored) int { return cmp.Compare(b.Value, a.Value) })
	return slices.Clone(similar[:min(len(similar), count)])
}

func genreCosine(a, b []int) float64 {
	shared := 0.0
	for _, genre := range a {
		if slices.Contains(b, genre) {
			shared++
		}
	}
	return shared / math.Sqrt(float64(max(len(a)*len(b), 1)))
}
