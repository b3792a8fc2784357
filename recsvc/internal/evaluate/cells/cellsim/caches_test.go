package cellsim

import (
	"math"
	"math/rand/v2"
	"testing"
)

func holds(c *caches, station, title int) bool { return c.held[station][title/64]>>(title%64)&1 != 0 }

// servedWithout is the plain twin of caches.served, with one station, or none, left out.
func servedWithout(c *caches, left, title int) (served crowd) {
	for station, audience := range c.audiences {
		if station != left && holds(c, station, title) {
			served |= audience
		}
	}
	return served
}

func TestSettledStationsHoldTheirBestContent(t *testing.T) {
	demand, c := newZipf(), new(caches)
	for seed := range uint64(8) {
		s := drawScenario(1+12*int(seed), rand.New(rand.NewPCG(seed, 0)))
		c.fill(s, make([]int, int(seed%2)*len(s.Stations))) // empty and trivial in turn
		c.settle(s, demand)
		for station, audience := range s.audiences {
			count, leastHeld, mostLeft := 0, math.Inf(1), 0.0
			for title := range titles {
				alone, worth := audience&^servedWithout(c, station, title), 0.0
				for user := range users {
					worth += demand.shares[title] * float64(alone>>user&1)
				}
				if holds(c, station, title) {
					count, leastHeld = count+1, min(leastHeld, worth)
				} else {
					mostLeft = max(mostLeft, worth)
				}
			}
			if audience != 0 && count != room || mostLeft > leastHeld+1e-12 {
				t.Fatalf("seed %d, station %d: holds %d titles, one worth %v, and lacks one worth %v", seed, station, count, leastHeld, mostLeft)
			}
		}
	}
}

func TestServedFollowsTheSwapsOfAPlay(t *testing.T) {
	p, source := player{demand: newZipf()}, rand.NewPCG(1, 2)
	p.play(drawScenario(80, rand.New(source)), []float64{12}, source)
	for title, got := range &p.caches.served {
		if want := servedWithout(&p.caches, -1, title); got != want {
			t.Fatalf("title %d serves %b, want %b", title, got, want)
		}
	}
}

func TestDrawsFollowZipf(t *testing.T) {
	const step = 1 << 10
	demand, got := newZipf(), make([]float64, titles)
	for draw := uint64(step - 1); draw <= math.MaxUint32; draw += step {
		got[demand.title(uint32(draw))]++
	}
	for title, count := range got {
		if want := got[0] * math.Pow(float64(title+1), -0.6); math.Abs(count-want) > 2 {
			t.Fatalf("title %d is drawn %v times, want %v", title, count, want)
		}
	}
}
