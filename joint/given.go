package joint

import (
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/profiles"
)

// merge returns one audience of all that part makes of each crowd.
func merge(crowds []Crowd, part func(Crowd) *Audience) *Audience {
	first := crowds[0].Audience
	all := &Audience{ranker: first.ranker, lists: first.lists, shares: first.shares, sizes: first.sizes, unprompted: make([]float64, len(first.unprompted))}
	var parts []*Audience
	for _, crowd := range crowds {
		a := part(crowd)
		parts = append(parts, a)
		all.shortlists = append(all.shortlists, a.shortlists...)
		all.viewers, all.best = append(all.viewers, a.viewers...), append(all.best, a.best...)
		all.served = append(all.served, a.served...)
		all.served = append(all.served, make([]int32, len(all.viewers)-len(all.served))...)
		floats.Add(all.unprompted, a.unprompted)
		if a.forecast != nil {
			all.forecast = all.unprompted // Each crowd's is in proportion to its forecast.
		}
	}
	all.windows = sync.OnceValue(func() (windows [][]profiles.Span) {
		for _, a := range parts {
			windows = append(windows, a.windows()...)
		}
		return windows
	})
	return all
}

// indexOffers returns, by rendition, the offers that hold it.
func indexOffers(a *Audience) [][]int32 {
	index := make([][]int32, len(a.unprompted))
	for e, offer := range a.ranker.Offers() {
		for v := offer.First; v < offer.End; v++ {
			index[v] = append(index[v], int32(e))
		}
	}
	return index
}

// given returns what is left for one site to serve, when others hold some renditions.
func (a *Audience) given(elsewhere *roaring.Bitmap, offersOf [][]int32) *Audience {
	rest := *a
	windows := make([][]profiles.Span, len(a.viewers))
	rest.windows = func() [][]profiles.Span { return windows }
	rest.unprompted, rest.served = slices.Clone(a.unprompted), make([]int32, len(a.viewers))
	var covered []int32
	for v := range roaring.Values(elsewhere) {
		rest.unprompted[v] = 0
		covered = append(covered, offersOf[v]...)
	}
	slices.Sort(covered)
	covered = slices.Compact(covered)
	for u, window := range a.windows() {
		if windows[u], rest.served[u] = cutOut(window, covered); int(rest.served[u]) >= len(a.best[u].Items) {
			windows[u] = nil
		}
	}
	return &rest
}

// cutOut takes rising numbers out of rising spans, and counts those that were in them.
func cutOut(spans []profiles.Span, numbers []int32) (rest []profiles.Span, count int32) {
	for _, span := range spans {
		skipped, _ := slices.BinarySearch(numbers, span.First)
		for numbers = numbers[skipped:]; len(numbers) > 0 && numbers[0] < span.End; numbers = numbers[1:] {
			if numbers[0] > span.First {
				rest = append(rest, profiles.Span{First: span.First, End: numbers[0]})
			}
			span.First = numbers[0] + 1
			count++
		}
		if span.First < span.End {
			rest = append(rest, span)
		}
	}
	return rest, count
}

// hitRate is that of a cache with lists from the windows. It needs no lists.
func (a *Audience) hitRate(cached *roaring.Bitmap) float64 {
	anySize, _ := newRequest(Options{})
	return a.mean(a.problem(anySize).Value(marks(cached, len(a.unprompted))))
}

// marks returns, for each number below count, whether a set holds it.
func marks(set *roaring.Bitmap, count int) []bool {
	marked := make([]bool, count)
	for v := range roaring.Values(set) {
		if int(v) < count {
			marked[v] = true
		}
	}
	return marked
}
