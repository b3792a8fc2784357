package impact

import (
	"math"
	"slices"
)

// mostDecay is the highest that a plan takes.
const mostDecay = 10

// A decayFit finds by maximum likelihood the decay d at which slot k of a list draws plays in proportion to k^-d.
type decayFit struct {
	// spans are those of the lists that were played from, and numbers gives the place of each.
	spans   []span
	numbers map[span]int
	// users has the picks of each user who made any, and current those of the user who is being counted.
	users   [][]picks
	current []picks
}

// A span is the slots that a list offered: those after offset, up to offset+length.
type span struct{ offset, length int }

// picks are one user's plays from lists of one span.
type picks struct {
	span  int
	plays float64
	// logSlots sums the logarithms of the slots that were played, which is all that the likelihood needs of them.
	logSlots float64
}

// add counts a play of an item, from 0, by the current user. A list of one item tells nothing.
func (f *decayFit) add(s span, item int) {
	if s.length < 2 {
		return
	}
	number, known := f.numbers[s]
	if !known {
		if f.numbers == nil {
			f.numbers = map[span]int{}
		}
		number = len(f.spans)
		f.numbers[s], f.spans = number, append(f.spans, s)
	}
	at := slices.IndexFunc(f.current, func(p picks) bool { return p.span == number })
	if at < 0 {
		at, f.current = len(f.current), append(f.current, picks{span: number})
	}
	f.current[at].plays++
	f.current[at].logSlots += math.Log(float64(s.offset + item + 1))
}

func (f *decayFit) endUser() {
	if f.current != nil {
		f.users, f.current = append(f.users, f.current), nil
	}
}

// moments are the mean and the variance of the logarithm of the slot that is played.
type moments struct{ mean, variance float64 }

// momentsAt returns those of each span under a decay.
func (f *decayFit) momentsAt(decay float64) []moments {
	all := make([]moments, len(f.spans))
	for i, s := range f.spans {
		var total, sum, squares float64
		for slot := s.offset + 1; slot <= s.offset+s.length; slot++ {
			logSlot := math.Log(float64(slot))
			share := math.Exp(-decay * logSlot)
			total += share
			sum += share * logSlot
			squares += share * logSlot * logSlot
		}
		mean := sum / total
		all[i] = moments{mean: mean, variance: max(squares/total-mean*mean, 0)}
	}
	return all
}

// score is the slope of some picks' log-likelihood. It falls as the decay rises.
func score(some []picks, bySpan []moments) (slope float64) {
	for _, p := range some {
		slope += p.plays*bySpan[p.span].mean - p.logSlots
	}
	return slope
}

// solve finds by bisection the decay that is likeliest, from 0 to mostDecay.
func (f *decayFit) solve(all []picks) float64 {
	const tolerance = 1e-9
	low, high := 0.0, float64(mostDecay)
	for high-low > tolerance {
		if middle := (low + high) / 2; score(all, f.momentsAt(middle)) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// estimate has the sandwich variance over users, or the model's own where that is larger.
func (f *decayFit) estimate() *Estimate {
	all := make([]picks, len(f.spans))
	var plays, playSquares float64
	for _, user := range f.users {
		var own float64
		for _, p := range user {
			all[p.span] = picks{span: p.span, plays: all[p.span].plays + p.plays, logSlots: all[p.span].logSlots + p.logSlots}
			own += p.plays
		}
		plays += own
		playSquares += own * own
	}
	if !enough(len(f.users), plays) {
		return nil
	}
	decay := f.solve(all)
	bySpan := f.momentsAt(decay)
	var information, scoreSquares float64
	for _, p := range all {
		information += p.plays * bySpan[p.span].variance
	}
	if information == 0 {
		return nil
	}
	for _, user := range f.users {
		own := score(user, bySpan)
		scoreSquares += own * own
	}
	users := max(plays*plays/playSquares, 2)
	reach := standardErrors(plays, users) * math.Sqrt(max(scoreSquares*users/(users-1), information)) / information
	return &Estimate{Value: decay, Low: max(decay-reach, 0), High: min(decay+reach, mostDecay)}
}
