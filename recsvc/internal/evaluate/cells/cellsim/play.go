package cellsim

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// Time passes in ticks of ten seconds, and a play lasts from 1 to 10 minutes.
const (
	ticksPerHour              = 360
	shortestPlay, longestPlay = 6, 60
)

// A tally counts requests, and each policy's hits among them.
type tally struct{ requests, trivial, coloring, dynamic, joint uint64 }

// A player plays scenarios, one at a time.
type player struct {
	demand *zipf
	caches caches
}

// play gives the same requests to every policy, and returns the tally after each of the hours, which ascend.
func (p *player) play(s Scenario, hours []float64, source *rand.PCG) []tally {
	joint := p.caches.serveJointly(s, p.demand)
	p.caches.fill(s, s.Colors)
	coloring, admitting := p.caches.served, s.highestColored()

	// due has the users whose play ends at each of the coming ticks, as a ring longer than any play.
	due := [64]crowd{s.reached}
	tallies, t, tick := make([]tally, len(hours)), tally{}, 0
	for i, end := range hours {
		for last := int(math.Ceil(end * ticksPerHour)); tick < last; tick++ {
			for now := &due[tick%len(due)]; *now != 0; *now &= *now - 1 {
				user, draw := bits.TrailingZeros64(*now), source.Uint64()
				title, length := p.demand.title(uint32(draw)), shortestPlay+int(draw>>32%(longestPlay-shortestPlay+1))
				due[(tick+length)%len(due)] |= 1 << user
				t.requests++
				if title < room {
					t.trivial++
				}
				t.coloring += coloring[title] >> user & 1
				t.joint += joint[title] >> user & 1
				if p.caches.served[title]>>user&1 != 0 {
					t.dynamic++
				} else {
					p.caches.admit(admitting[user], title)
				}
			}
		}
		tallies[i] = t
	}
	return tallies
}

// highestColored returns, for each user in reach of a station, the first such station of the highest colour.
func (s Scenario) highestColored() (stations [users]int) {
	for user := range stations {
		highest := -1
		for station, color := range s.Colors {
			if s.audiences[station]>>user&1 != 0 && color > highest {
				stations[user], highest = station, color
			}
		}
	}
	return stations
}
