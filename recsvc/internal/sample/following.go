package sample

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// episodeShare of the plays are of episodes, in a sample with series.
	episodeShare = 0.8
	// After a series' first episode, triedShare of its viewers drop out, and after each later
	// one dropOutShare. Twice as many do of those whose taste dislikes it.
	triedShare, dropOutShare = 0.2, 0.05
	// After an episode, bingeShare of the viewers play the next at once. The
	// others come back on each following day with the chance returnShare.
	bingeShare, returnShare = 0.45, 0.55
	// Of the plays of an episode, pausedShare stop partway, to be finished at the next sitting.
	pausedShare = 0.08
	// Of those who begin a series, buzzShare do so after its peak day, and on average buzzDays after it.
	buzzShare, buzzDays = 0.4, 5
)

// A follower draws the plays of episodes, for one user after another.
type follower struct {
	*world
	random  *rand.Rand
	byTaste map[*taste]Lottery // of series
}

func newFollower(w *world) *follower {
	f := &follower{world: w, random: w.random(followStream), byTaste: map[*taste]Lottery{}}
	for k := range w.tastes {
		t := &w.tastes[k]
		for i, s := range w.series {
			f.byTaste[t] = f.byTaste[t].With(seriesPopularity(i) * math.Exp(float64(t.affinity[s.twin])))
		}
	}
	return f
}

// history draws episodeShare of a user's plays, in no order. It draws fewer if they run out of series to begin.
func (f *follower) history(v viewer, count int) (plays []play) {
	if f.Series == 0 {
		return nil
	}
	wanted := int(episodeShare*float64(count) + f.random.Float64())
	var begun []int
	for len(plays) < wanted {
		i, found := f.choose(v, begun)
		if !found {
			break
		}
		begun, plays = append(begun, i), f.follow(plays, f.series[i], v)
	}
	return plays[:min(len(plays), wanted)]
}

// choose draws a series that the viewer may watch, and has not begun.
func (f *follower) choose(v viewer, begun []int) (series int, found bool) {
	for range maxTries {
		series = f.byTaste[f.tasteOfMood(f.random, v.main, v.side)].Draw(f.random)
		if !slices.Contains(begun, series) && f.allows(v.clearance, f.series[series].first) {
			return series, true
		}
	}
	return 0, false
}

// follow appends a viewer's plays of a series, from its first episode until they drop out, or it or the days end.
func (f *follower) follow(plays []play, s series, v viewer) []play {
	day := f.random.IntN(playDays)
	if f.random.Float64() < buzzShare {
		day = s.peakDay + int(buzzDays*f.random.ExpFloat64())
	}
	now, paused := drawEvening(f.random, day), false
	for title := s.first; title < s.end && now < lastPlayStart(); {
		e, _ := f.episodeOf(title)
		seconds := e.seconds
		if paused = !paused && f.random.Float64() < pausedShare; paused {
			seconds = seconds/10 + f.random.IntN(seconds*2/3)
		}
		plays = append(plays, play{title: title, time: now, seconds: seconds})
		if f.dropsOut(s, title, v) {
			break
		}
		if !paused {
			title++
		}
		if !paused && f.random.Float64() < bingeShare {
			now += int64(seconds)
		} else {
			now = f.nextSitting(now)
		}
	}
	return plays
}

func (f *follower) dropsOut(s series, title int, v viewer) bool {
	share := dropOutShare
	if title == s.first {
		share = triedShare
	}
	if v.main.affinity[s.twin] < 0 {
		share *= 2
	}
	return f.random.Float64() < share
}

// nextSitting draws an evening of a later day.
func (f *follower) nextSitting(now int64) int64 {
	day := int((now-firstPlayTime())/secondsInDay) + 1
	for f.random.Float64() >= returnShare {
		day++
	}
	return drawEvening(f.random, day)
}

// lastPlayStart leaves a second for each of a user's plays before the days end; see [spaceOut].
func lastPlayStart() int64 { return firstPlayTime() + playDays*secondsInDay - maxPlaysPerUser }
