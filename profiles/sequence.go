package profiles

import (
	"cmp"
	"slices"
)

const (
	// memory is the number of latest titles from which the next one is predicted.
	memory = 20
	// fading is what is left of a title's weight with each later one: exp(-1/5).
	fading = 0.8187308
	// longestOrderedTie is the most events of one second that are taken in the order of their ids.
	// More than that were imported or dated together, and ids often follow the titles' years.
	longestOrderedTie = 12
)

// appendInOrder appends a history in the order in which it happened. Events whose order is
// not known are scrambled, by their slots, so that no model learns the order of the ids.
func appendInOrder(events, history History, slots []int32) History {
	first := len(events)
	events = appendByTime(events, history)
	rest := events[first:]
	for len(rest) > 0 {
		tied := 1
		for tied < len(rest) && rest[tied].Time == rest[0].Time {
			tied++
		}
		if tied > longestOrderedTie || rest[0].Time == 0 {
			salt := fingerprint(rest[:tied], slots)
			slices.SortStableFunc(rest[:tied], func(a, b Rated) int {
				return cmp.Compare(mix(salt+uint64(slots[a.Title])), mix(salt+uint64(slots[b.Title])))
			})
		}
		rest = rest[tied:]
	}
	return events
}

// A key for sorting has an event's time above its place.
const placeBits, timeBits = 24, 40

// appendByTime appends a history by time, and then by title. Where it can, it sorts
// numbers that hold an event's time and place, which is several times as fast as sorting the events.
func appendByTime(events, history History) History {
	keys := make([]uint64, 0, 512)
	for place, e := range history {
		if place>>placeBits != 0 || e.Time>>timeBits != 0 || place > 0 && e.Title < history[place-1].Title {
			events = append(events, history...)
			slices.Reverse(latestFirst(events[len(events)-len(history):]))
			return events
		}
		keys = append(keys, uint64(e.Time)<<placeBits|uint64(place))
	}
	sortByTime(keys)
	events = slices.Grow(events, len(keys))
	for _, key := range keys {
		events = append(events, history[key&(1<<placeBits-1)])
	}
	return events
}

// sortByTime sorts keys whose places rise. It takes many of them by
// a radix sort, on those bytes of their times that are not all the same.
func sortByTime(keys []uint64) {
	const few = 40
	if len(keys) <= few {
		slices.Sort(keys)
		return
	}
	var differing uint64
	for _, key := range keys {
		differing |= key ^ keys[0]
	}
	from, to := keys, append(make([]uint64, 0, 512), keys...)
	for shift := uint(placeBits); shift < 64; shift += 8 {
		if uint8(differing>>shift) == 0 {
			continue
		}
		var starts [256]uint32
		for _, key := range from {
			starts[uint8(key>>shift)]++
		}
		var total uint32
		for digit := range starts {
			starts[digit], total = total, total+starts[digit]
		}
		for _, key := range from {
			digit := uint8(key >> shift)
			to[starts[digit]] = key
			starts[digit]++
		}
		from, to = to, from
	}
	copy(keys, from)
}

// fingerprint is a hash of some events that does not depend on their order, or on how a catalog numbers titles.
func fingerprint(events History, slots []int32) (hash uint64) {
	for _, e := range events {
		hash += mix(uint64(slots[e.Title]))
	}
	return mix(hash)
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// link is what is left of a title's weight from one event to the next. It fades with
// every event, and by up to half again with the time between them, as in TALE (Park and others, 2025).
func link(earlier, later Rated, pause float64) float32 {
	return linkAt(closeness(earlier, later, pause))
}

// closenessSteps rounds the closeness, so that the same request a moment later gets the same list.
const closenessSteps = 64

// closeness runs from 0, for events that are far apart in time, to closenessSteps.
func closeness(earlier, later Rated, pause float64) (steps int) {
	if pause == 0 {
		return closenessSteps
	}
	return int(closenessSteps*pause/(pause+float64(later.Time-earlier.Time)) + 0.5)
}

func linkAt(closeness int) float32 { return fading * (0.5 + 0.5*float32(closeness)/closenessSteps) }

// usualPause is a long time between two events of one viewer, by the standard of
// these histories: minutes where people rate in sittings, and weeks in a log of plays.
func usualPause(histories []History) float64 {
	const mostViewers, timesTheMedian = 2000, 40
	var gaps, times []int64
	for _, history := range spread(histories, mostViewers) {
		times = times[:0]
		for _, rated := range history {
			times = append(times, rated.Time)
		}
		slices.Sort(times)
		for i := 1; i < len(times); i++ {
			if times[i-1] > 0 && times[i] > times[i-1] {
				gaps = append(gaps, times[i]-times[i-1])
			}
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return timesTheMedian * float64(gaps[len(gaps)/2])
}

// attention is how much an event says of what is being watched. Any rating counts in full.
func attention(r Rated) float64 {
	if r.Value == givenUpStars {
		return 0.1
	}
	return 1
}

// appetite is how far an event leads on to the titles that follow it: not at all up to 1 star, and fully from 3.
func appetite(r Rated) float32 {
	return float32(attention(r) * min(max(float64(r.Value-1)/2, 0), 1))
}
