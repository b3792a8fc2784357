package solver

import "slices"

// state is a choice of items that knows, at all times, what each item would add
// or cost. It lists each offer's viewers, so it is for small cores only.
type state struct {
	*Problem
	offersOf  [][]int32 // by item
	viewersOf [][]int32 // by offer

	chosen  []bool
	value   float64
	room    []int64 // by bin; negative while it is overfull
	held    []int32 // by offer: chosen items
	covered []int32 // by viewer: offers that hold a chosen item
	// gain is, by offer, the weight of its viewers who need one more, and loss that of those who have none to spare.
	gain, loss []float64

	work int64
}

func newState(p *Problem) *state {
	s := &state{
		Problem: p, offersOf: make([][]int32, len(p.Items)), viewersOf: make([][]int32, len(p.Offers)),
		chosen: make([]bool, len(p.Items)), value: p.Base, room: slices.Clone(p.Capacity),
		held: make([]int32, len(p.Offers)), covered: make([]int32, len(p.Viewers)), gain: make([]float64, len(p.Offers)+1),
	}
	for e, audience := range p.audiences() {
		s.viewersOf[e] = make([]int32, 0, audience)
		for v := p.Offers[e].First; v < p.Offers[e].End && audience > 0; v++ {
			s.offersOf[v] = append(s.offersOf[v], int32(e))
		}
	}
	for u, viewer := range p.Viewers {
		for _, span := range viewer.Window {
			for e := span.First; e < span.End; e++ {
				s.viewersOf[e] = append(s.viewersOf[e], int32(u))
			}
		}
	}
	spread(p, s.gain, func(u int) float64 { return p.Viewers[u].Weight })
	s.loss = slices.Clone(s.gain)
	return s
}

// worth returns what an item would add or, if it is chosen, what it would cost to drop.
func (s *state) worth(v int) float64 {
	worth, alone, weights := s.Items[v].Value, int32(0), s.gain
	if s.chosen[v] {
		alone, weights = 1, s.loss
	}
	for _, e := range s.offersOf[v] {
		if s.held[e] == alone {
			worth += weights[e]
		}
	}
	return worth
}

// flip adds an item, or drops it if it is chosen.
func (s *state) flip(v int) {
	change := int32(1)
	if s.chosen[v] {
		change = -1
	}
	s.value += float64(change) * s.worth(v)
	s.room[s.Items[v].Bin] -= int64(change) * s.Items[v].Size
	s.chosen[v] = !s.chosen[v]

	for _, e := range s.offersOf[v] {
		s.held[e] += change
		if max(s.held[e], s.held[e]-change) > 1 {
			continue
		}
		s.work += int64(len(s.viewersOf[e]))
		for _, u := range s.viewersOf[e] {
			viewer := &s.Viewers[u]
			s.covered[u] += change
			switch max(s.covered[u], s.covered[u]-change) - viewer.Need {
			case 0:
				s.shift(s.gain, viewer.Window, -float64(change)*viewer.Weight)
			case 1:
				s.shift(s.loss, viewer.Window, -float64(change)*viewer.Weight)
			}
		}
	}
}

func (s *state) shift(weights []float64, window []Span, by float64) {
	for _, span := range window {
		for e := span.First; e < span.End; e++ {
			weights[e] += by
		}
		s.work += int64(span.End - span.First)
	}
}
