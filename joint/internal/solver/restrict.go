package solver

import "slices"

// status says what a restriction does with an item.
type status int8

const (
	out status = iota
	in
	free
)

// restriction is what is left of a problem once some items are settled. A choice
// has the same value in it as, with the settled items, in the whole.
type restriction struct {
	*Problem
	status []status
	// items, offers and viewers give each one's number in the whole problem.
	items, offers, viewers []int32
}

// restrict settles items, and drops the offers and viewers that no longer depend
// on the rest. If only is not nil, it also drops the viewers not marked there,
// as if they were served in full.
func (p *Problem) restrict(statuses []status, only []bool) restriction {
	r := restriction{Problem: &Problem{Base: p.Base, Capacity: slices.Clone(p.Capacity)}, status: statuses}

	left := 0
	for _, s := range statuses {
		if s == free {
			left++
		}
	}
	r.Items, r.items = make([]Item, 0, left), make([]int32, 0, left)
	freeItems, inItems := make([]int32, len(p.Items)+1), make([]int32, len(p.Items)+1) // before each
	for v, item := range p.Items {
		inItems[v+1] = inItems[v]
		switch statuses[v] {
		case free:
			r.Items, r.items = append(r.Items, item), append(r.items, int32(v))
		case in:
			r.Base += item.Value
			r.Capacity[item.Bin] -= item.Size
			inItems[v+1]++
		}
		freeItems[v+1] = int32(len(r.Items))
	}

	open, covered := make([]int32, len(p.Offers)+1), make([]int32, len(p.Offers)+1) // before each
	spread(p, open, func(u int) int32 {
		if only == nil || only[u] {
			return 1
		}
		return 0
	})
	for e, offer := range p.Offers {
		wanted := open[e] > 0
		open[e], covered[e+1] = int32(len(r.Offers)), covered[e]
		if inItems[offer.End] > inItems[offer.First] {
			covered[e+1]++
		} else if rest := (Span{First: freeItems[offer.First], End: freeItems[offer.End]}); wanted && rest.First < rest.End {
			r.Offers, r.offers = append(r.Offers, rest), append(r.offers, int32(e))
		}
	}
	open[len(p.Offers)] = int32(len(r.Offers))

	var window []Span
	var windows spanStore
	for u, viewer := range p.Viewers {
		served := viewer.Need
		if only == nil || only[u] {
			served = min(served, within(covered, viewer.Window))
		}
		r.Base += viewer.Weight * float64(served)
		if viewer.Need -= served; viewer.Need == 0 || viewer.Weight == 0 {
			continue
		}
		if window = renumber(window[:0], viewer.Window, open); len(window) > 0 {
			viewer.Window = windows.keep(window)
			r.Viewers, r.viewers = append(r.Viewers, viewer), append(r.viewers, int32(u))
		}
	}
	return r
}

// withoutIdleOffers drops the offers that are in no window, if they are a large part of the problem.
func (p *Problem) withoutIdleOffers() *Problem {
	if 4*int64(len(p.Offers)) < p.size() {
		return p
	}
	return p.restrict(slices.Repeat([]status{free}, len(p.Items)), nil).Problem
}

// renumber appends what is left of spans, given how many numbers are left before each.
func renumber(left, spans []Span, before []int32) []Span {
	for _, span := range spans {
		switch first, end := before[span.First], before[span.End]; {
		case first == end:
		case len(left) > 0 && left[len(left)-1].End == first:
			left[len(left)-1].End = end
		default:
			left = append(left, Span{First: first, End: end})
		}
	}
	return left
}

// spanStore packs many short slices into few allocations.
type spanStore struct{ block []Span }

func (s *spanStore) keep(spans []Span) []Span {
	const largestBlock = 1 << 16
	if len(s.block)+len(spans) > cap(s.block) {
		s.block = make([]Span, 0, max(len(spans), min(2*cap(s.block), largestBlock)))
	}
	first := len(s.block)
	s.block = append(s.block, spans...)
	return s.block[first:]
}

// expand turns a choice among the free items into one for the whole problem.
func (r restriction) expand(chosen []bool) []bool {
	whole := make([]bool, len(r.status))
	for v, s := range r.status {
		whole[v] = s == in
	}
	for v, number := range r.items {
		whole[number] = chosen[v]
	}
	return whole
}

// pick returns the elements of whole with the given numbers.
func pick[T bool | float64](whole []T, numbers []int32) []T {
	part := make([]T, len(numbers))
	for i, number := range numbers {
		part[i] = whole[number]
	}
	return part
}

// put is the inverse of pick.
func put(whole []float64, numbers []int32, part []float64) {
	for i, number := range numbers {
		whole[number] = part[i]
	}
}
