package profiles

import (
	"context"
	"runtime"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// An eventLog is all viewers' histories in order, one after another. It takes 12 bytes an event.
type eventLog struct {
	// events begins and ends with blanks, so that every real event has a whole neighbourhood.
	events []event
	// occurrences has a title's events by its slot, in the order of the log.
	occurrences [][]occurrence
	// viewers counts them by slot.
	viewers []int
}

// An event has a slot and, in its lowest byte, the place in links of its link to the next event.
// It is so small because the log is read at random. A viewer's last event, like a blank, has a link of 0.
type event uint32

// mostSlots is how many titles an event can tell apart.
const mostSlots = 1 << 24

func (e event) slot() int     { return int(e >> 8) }
func (e event) link() float32 { return links[uint8(e)] }

var links = func() (byStep [256]float32) {
	for steps := range closenessSteps + 1 {
		byStep[1+steps] = linkAt(steps)
	}
	return byStep
}()

type occurrence struct {
	place uint32
	// worth is the event's value as a target, which is higher for a title that was liked.
	worth float32
}

// A neighbourhood is an event, in the middle, with those that it is paired with.
type neighbourhood [2*memory + 1]event

func (l *eventLog) around(o occurrence) *neighbourhood {
	return (*neighbourhood)(l.events[o.place-memory:])
}

// A logPart is a run of viewers whose events one core writes.
type logPart struct {
	histories []History
	// first is the place of its first event, and next has, by slot, that of its next occurrence.
	first int
	next  []uint32
}

// newEventLog leaves out the plays that were given up.
func newEventLog(ctx context.Context, histories []History, slots []int32, viewers []int, pause float64) *eventLog {
	var parts []logPart
	for some := range slices.Chunk(histories, len(histories)/runtime.GOMAXPROCS(0)+1) {
		parts = append(parts, logPart{histories: some, next: make([]uint32, len(viewers))})
	}
	forEach(ctx, len(parts), func() func(int) {
		return func(i int) { parts[i].count(slots) }
	})

	// The counts become places: the occurrences go by slot, and then by part.
	total, sizes := uint32(0), make([]int, len(parts))
	ends := make([]uint32, len(viewers))
	for slot := range ends {
		for i, part := range parts {
			count := part.next[slot]
			part.next[slot] = total
			total += count
			sizes[i] += int(count)
		}
		ends[slot] = total
	}
	place := memory
	for i, size := range sizes {
		parts[i].first = place
		place += size
	}

	log, occurrences := &eventLog{events: vector.MakeLarge[event](place + memory), viewers: viewers}, vector.MakeLarge[occurrence](int(total))
	forEach(ctx, len(parts), func() func(int) {
		return func(i int) { parts[i].write(ctx, log.events, occurrences, slots, pause) }
	})
	var start uint32
	for _, end := range ends {
		log.occurrences = append(log.occurrences, occurrences[start:end])
		start = end
	}
	return log
}

func givenUp(r Rated) bool { return r.Value == givenUpStars }

// count sets next to the number of the part's events at each slot.
func (p *logPart) count(slots []int32) {
	for _, history := range p.histories {
		for _, rated := range history {
			if !givenUp(rated) {
				p.next[slots[rated.Title]]++
			}
		}
	}
}

func (p *logPart) write(ctx context.Context, events []event, occurrences []occurrence, slots []int32, pause float64) {
	var ordered History
	for _, history := range p.histories {
		if ctx.Err() != nil {
			return
		}
		ordered = slices.DeleteFunc(appendInOrder(ordered[:0], history, slots), givenUp)
		own := events[p.first:][:len(ordered)]
		for i, rated := range ordered {
			own[i] = event(slots[rated.Title]) << 8
			if i > 0 {
				own[i-1] |= event(1 + closeness(ordered[i-1], rated, pause))
			}
		}
		// This loop is kept short, so that many of its misses in the processor's cache overlap.
		for i, e := range own {
			occurrences[p.next[e.slot()]] = occurrence{place: uint32(p.first + i), worth: 0.6 + 0.4*float32(liking(ordered[i].Value))}
			p.next[e.slot()]++
		}
		p.first += len(own)
	}
}
