// Package solver fills caches: it solves a budgeted multi-cover problem, and
// proves how far from the optimum its answer can be.
//
// It relaxes the problem to a linear program (relax.go), whose prices give an
// upper bound (price.go) and settle all but a small core of the items
// (restrict.go). Local search finds a plan in that core (search.go), and branch
// and bound closes what is left of the gap (branch.go). A problem without
// viewers takes a short cut (pack.go). The same problem gives the same answer on every run.
package solver

import "github.com/recsvc/recsvc/profiles"

// Span is a run of items or of offers.
type Span = profiles.Span

// Problem is to choose items that fit their bins, so as to maximise
//
//	Base + the sum of their values
//	     + the sum over viewers of Weight × min(Need, offers in Window that hold a chosen item)
type Problem struct {
	Base     float64
	Capacity []int64 // by bin
	Items    []Item
	// Offers are spans of items. The offers in one window share no item.
	Offers  []Span
	Viewers []Viewer
}

// Item is something to cache. Its size is above 0, and its value is not negative.
type Item struct {
	Size  int64
	Value float64
	Bin   int32
}

// Viewer is someone to serve from the cache.
type Viewer struct {
	Weight float64
	Need   int32
	// Window is rising spans of offers.
	Window []Span
}

// Value returns the objective for a choice of items, whether or not they fit.
func (p *Problem) Value(chosen []bool) float64 {
	if len(p.Viewers) == 0 {
		value := p.Base
		for v := range chosen {
			if chosen[v] {
				value += p.Items[v].Value
			}
		}
		return value
	}
	x := make([]float64, len(chosen))
	for v := range chosen {
		if chosen[v] {
			x[v] = 1
		}
	}
	value, _ := p.relaxedValue(x)
	return value
}

// relaxedValue returns the objective for fractions of items, and how many
// offers that covers for each viewer.
func (p *Problem) relaxedValue(x []float64) (value float64, covered []float64) {
	value = p.Base
	for v, item := range p.Items {
		value += item.Value * x[v]
	}
	before := make([]float64, len(p.Offers)+1)
	for e, offer := range p.Offers {
		before[e+1] = before[e] + clamp(total(x, offer), 1)
	}
	covered = make([]float64, len(p.Viewers))
	for u, viewer := range p.Viewers {
		covered[u] = within(before, viewer.Window)
		value += viewer.Weight * min(covered[u], float64(viewer.Need))
	}
	return value, covered
}

// fits reports whether a choice of items respects every capacity.
func (p *Problem) fits(chosen []bool) bool {
	used := make([]int64, len(p.Capacity))
	for v, item := range p.Items {
		if chosen[v] {
			if used[item.Bin] += item.Size; used[item.Bin] > p.Capacity[item.Bin] {
				return false
			}
		}
	}
	return true
}

// spread sets sums[e] to the sum of amount(u) over the viewers u whose window
// holds offer e. It needs one more element than there are offers, and takes time
// by the number of spans, not by their length.
func spread[T int32 | float64](p *Problem, sums []T, amount func(u int) T) {
	clear(sums)
	for u := range p.Viewers {
		if a := amount(u); a != 0 {
			for _, span := range p.Viewers[u].Window {
				sums[span.First] += a
				sums[span.End] -= a
			}
		}
	}
	for e := 1; e < len(sums); e++ {
		sums[e] += sums[e-1]
	}
}

// audiences counts the viewers of each offer.
func (p *Problem) audiences() []int32 {
	counts := make([]int32, len(p.Offers)+1)
	spread(p, counts, func(int) int32 { return 1 })
	return counts[:len(p.Offers)]
}

// within sums a quantity over a window, given its sum before each offer.
func within[T int32 | float64](before []T, window []Span) (sum T) {
	for _, span := range window {
		sum += before[span.End] - before[span.First]
	}
	return sum
}

func total(x []float64, span Span) (sum float64) {
	for _, part := range x[span.First:span.End] {
		sum += part
	}
	return sum
}

func length(spans ...Span) (n int) {
	for _, span := range spans {
		n += int(span.End - span.First)
	}
	return n
}

// size measures the work of one pass over the problem.
func (p *Problem) size() int64 {
	n := len(p.Items) + len(p.Offers) + len(p.Viewers)
	for _, viewer := range p.Viewers {
		n += len(viewer.Window)
	}
	return int64(n)
}
