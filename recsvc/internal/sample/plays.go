package sample

import (
	"cmp"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

const (
	secondsInDay = 24 * 60 * 60
	// playDays is how many days have plays. The last is that of lastYear.
	playDays = 90
	// maxPlaysPerUser keeps a user's plays within their days, at one a second.
	maxPlaysPerUser = 10_000

	// After a finished play, a user goes on to the title's sequel with the chance
	// sequelShare. Otherwise they play something again, or what is in fashion that
	// day, or for the rest what suits their taste.
	sequelShare, repeatShare, fashionShare = 0.3, 0.1, 0.35
	// Of the plays, givenUpShare end within moments, and partShare somewhere later.
	givenUpShare, partShare = 0.15, 0.2
	longestGivenUp          = 90 // seconds
	// newcomerShare of the users begin after the first day.
	newcomerShare = 0.25
)

type play struct {
	title   int
	time    int64
	seconds int
}

// A watcher draws the plays of one user after another.
type watcher struct {
	*world
	random      *rand.Rand
	sequels     []int32 // by title
	lengths     []int32 // by title, in seconds
	fashion     fashion
	days        Lottery
	user        int32   // counts from 1
	lastWatcher []int32 // by title

	viewer
	plays []play
}

// A viewer is the user whose plays are being drawn.
type viewer struct {
	main, side *taste
	clearance  catalog.Clearance
}

func firstPlayTime() int64 { return newYear(lastYear+1) - playDays*secondsInDay }

func newWatcher(w *world) *watcher {
	const shortest, longest = 20 * 60, 150 * 60
	v := &watcher{world: w, random: w.random(playStream), sequels: w.sequels(), lastWatcher: make([]int32, w.Titles)}
	v.fashion = drawFashion(v.random, w)
	for range w.Titles {
		v.lengths = append(v.lengths, shortest+v.random.Int32N(longest-shortest))
	}
	for day := range int64(playDays) {
		v.days = v.days.With(weeklyRhythm[time.Unix(firstPlayTime()+day*secondsInDay, 0).UTC().Weekday()])
	}
	return v
}

// writePlays gives each user the tastes behind their ratings, and the site of users.csv.
func (w *world) writePlays(out io.Writer) error {
	header := "userId,movieId,timestamp,seconds"
	if w.Sites > 0 {
		header += ",site"
	}
	nextPlays := w.usersPlays()
	sites, siteRandom := w.siteAudiences(), w.random(siteStream)
	return writeRecords(out, header, w.Users, func(rows []byte, _ int, id string) []byte {
		ending := "\n"
		if w.Sites > 0 {
			ending = "," + w.siteName(sites.Draw(siteRandom)) + "\n"
		}
		for _, p := range nextPlays() {
			rows = append(append(rows, id...), ',')
			rows = append(strconv.AppendInt(rows, int64(p.title)+1, 10), ',')
			rows = append(strconv.AppendInt(rows, p.time+w.shift(), 10), ',')
			rows = append(strconv.AppendInt(rows, int64(p.seconds), 10), ending...)
		}
		return rows
	})
}

// usersPlays returns what draws the plays of one user after another. They are valid until its next call.
func (w *world) usersPlays() func() []play {
	watcher, nextTastes := newWatcher(w), w.usersTastes()
	follower, nextClearance := newFollower(w), w.clearances()
	activity := newActivity(w, w.Plays, maxPlaysPerUser, playActivityStream)
	return func() []play {
		watcher.main, watcher.side = nextTastes()
		watcher.clearance = nextClearance()
		count := activity.next()
		episodes := follower.history(watcher.viewer, count)
		return spaceOut(append(episodes, watcher.history(count-len(episodes))...))
	}
}

// spaceOut puts a user's plays in order of time, and at least a second apart.
func spaceOut(plays []play) []play {
	slices.SortStableFunc(plays, func(a, b play) int { return cmp.Compare(a.time, b.time) })
	for i := 1; i < len(plays); i++ {
		plays[i].time = max(plays[i].time, plays[i-1].time+1)
	}
	return plays
}

// usersTastes returns what gives the tastes of one user after another. It draws
// their ratings again to find them, so that no user need be held in memory.
func (w *world) usersTastes() func() (main, side *taste) {
	activity, rater := newRatingActivity(w), newRater(w)
	return func() (main, side *taste) {
		for range rater.history(activity.next()) {
			continue
		}
		return rater.main, rater.side
	}
}

// history draws the next user's plays of films, in order of time. They are valid until the next call.
func (v *watcher) history(count int) []play {
	v.user++
	v.plays = v.plays[:0]
	finished := false
	for _, now := range v.times(count) {
		title := v.choose(now, finished)
		v.lastWatcher[title] = v.user
		seconds := v.secondsOf(title)
		finished = seconds == int(v.lengths[title])
		v.plays = append(v.plays, play{title: title, time: now, seconds: seconds})
	}
	return v.plays
}

// drawEvening draws a time on a day of plays, from noon to nine in the evening, and more often late.
func drawEvening(random *rand.Rand, day int) int64 {
	const noon, hours = 12 * 60 * 60, 9 * 60 * 60
	return firstPlayTime() + int64(day)*secondsInDay + noon + int64(hours*math.Sqrt(random.Float64()))
}

// times draws distinct times in order.
func (v *watcher) times(count int) []int64 {
	firstDay := 0
	if v.random.Float64() < newcomerShare {
		firstDay = v.random.IntN(playDays)
	}
	times := make([]int64, 0, count)
	for len(times) < count {
		if day := v.days.Draw(v.random); day >= firstDay {
			times = append(times, drawEvening(v.random, day))
		}
	}
	slices.Sort(times)
	for i := 1; i < count; i++ {
		times[i] = max(times[i], times[i-1]+1)
	}
	return times
}

// choose draws the next title, given whether the user finished the last one.
func (v *watcher) choose(now int64, finished bool) int {
	if finished && v.random.Float64() < sequelShare {
		if sequel := int(v.sequels[v.plays[len(v.plays)-1].title]); v.isNew(sequel, now) {
			return sequel
		}
	}
	mood := v.random.Float64()
	if mood < repeatShare && len(v.plays) > 0 {
		return pick(v.random, v.plays).title
	}
	if mood < repeatShare+fashionShare {
		if title, found := v.fashionable(now); found {
			return title
		}
	}
	return v.suitable(now)
}

// isNew reports a title that is out by now, and that the user may watch and has not played.
func (v *watcher) isNew(title int, now int64) bool {
	return v.lastWatcher[title] != v.user && v.titles[title].released <= now && v.allows(v.clearance, title)
}

// fashionable draws from what is in fashion, passing over some that the user's taste dislikes.
func (v *watcher) fashionable(now int64) (title int, found bool) {
	const tries = 4
	day := int((now - firstPlayTime()) / secondsInDay)
	for range tries {
		title = v.fashion.draw(v.random, day)
		if v.isNew(title, now) && float64(v.main.affinity[title]) > v.random.NormFloat64() {
			return title, true
		}
	}
	return 0, false
}

// suitable draws by taste. A user who has seen nearly all that appeals takes the last that was drawn.
func (v *watcher) suitable(now int64) (title int) {
	const tries = 8
	for range tries {
		title = v.tasteOfMood(v.random, v.main, v.side).watches.Draw(v.random)
		if v.isNew(title, now) {
			break
		}
	}
	for !v.allows(v.clearance, title) {
		title-- // The first film has no rule.
	}
	return title
}

// secondsOf draws how long a play lasts. A title that the user dislikes is given up twice as often.
func (v *watcher) secondsOf(title int) int {
	length, givenUp := int(v.lengths[title]), givenUpShare
	if v.main.affinity[title] < 0 {
		givenUp *= 2
	}
	switch chance := v.random.Float64(); {
	case chance < givenUp:
		return 1 + v.random.IntN(longestGivenUp)
	case chance < givenUp+partShare:
		return length/4 + v.random.IntN(length/2)
	}
	return length
}
