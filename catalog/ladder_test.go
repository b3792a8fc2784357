package catalog

import (
	"slices"
	"strconv"
	"testing"
)

// withOddTitles returns a catalog of titles at 480p and 1080p, of which the first few also have one more resolution.
func withOddTitles(t *testing.T, titles, odd int, resolution Resolution) *Catalog {
	all := make([]Title, titles)
	for i := range all {
		all[i] = Title{ID: strconv.Itoa(i), Renditions: []Rendition{{Resolution: 480, Size: 1}, {Resolution: 1080, Size: 1}}}
		if i < odd {
			all[i].Renditions = append(all[i].Renditions, Rendition{Resolution: resolution, Size: 1})
		}
	}
	c, err := New(all)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestUsualLadder(t *testing.T) {
	for _, c := range []struct {
		titles, odd int
		want        []Resolution
	}{
		{titles: 100, odd: 1, want: []Resolution{480, 720, 1080}},
		{titles: 101, odd: 1, want: []Resolution{480, 1080}},
		{titles: 5000, odd: 9, want: []Resolution{480, 1080}},
		{titles: 5000, odd: 10, want: []Resolution{480, 720, 1080}},
	} {
		if got := withOddTitles(t, c.titles, c.odd, 720).UsualLadder(); !slices.Equal(got, c.want) {
			t.Errorf("%d of %d titles at 720p: got %v, want %v", c.odd, c.titles, got, c.want)
		}
	}
}

func TestResolutionOffTheRungsChangesNoOtherInterest(t *testing.T) {
	for odd, want := range map[Resolution]float64{120: 0.125, 720: 0.5, 4320: 1} {
		c := withOddTitles(t, 3, 1, odd).MeasuredBy([]Resolution{1080, 480})
		interest := func(rendition, device Resolution) float64 { return c.Interest(c.Rank(rendition), c.Rank(device)) }
		got := []float64{interest(480, 4320), interest(1080, 4320), interest(480, 720), interest(1080, 720), interest(odd, 4320)}
		if want := []float64{0.5, 1, 1, 0, want}; !slices.Equal(got, want) {
			t.Errorf("with a title at %s: got %v, want %v", odd, got, want)
		}
	}
}
