package api

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// A world is a generated service, with plain answers to what its lists may hold. It uses none of the product's code.
type world struct {
	titles []worldTitle
	users  []worldUser
	// present is the time of the last play.
	present int
}

type worldTitle struct {
	id, series      string
	episode, minAge int
	genres          []string
	countries       []string
	resolutions     []int
}

// entry names what a page may hold only once.
func (t worldTitle) entry() string {
	if t.series != "" {
		return t.series
	}
	return t.id
}

type worldUser struct {
	id, country, site string
	device, ageLimit  int
	// plays are in order, and each series is played from its first episode on.
	plays []worldPlay
}

type worldPlay struct {
	title         worldTitle
	time, seconds int
}

const worldDuration = 1000

var worldGenres, worldCountries, worldSites = []string{"Drama", "War", "Comedy"}, []string{"BR", "PT"}, []string{"north", "south"}

func oneOf[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

func someOf[T any](random *rand.Rand, share float64, values []T) []T {
	return slices.DeleteFunc(slices.Clone(values), func(T) bool { return random.Float64() >= share })
}

func newWorld(random *rand.Rand) *world {
	w := &world{present: 1_700_000_000}
	for number := range 70 {
		genres, series, episodes := someOf(random, 0.6, worldGenres), "", 1
		if number%7 == 0 {
			series, episodes = fmt.Sprint("show", number), 1+random.IntN(5)
		}
		for episode := range episodes {
			w.titles = append(w.titles, worldTitle{
				id: fmt.Sprint("t", len(w.titles)), series: series, episode: 2*episode + 1, genres: genres,
				minAge: oneOf(random, 0, 0, 0, 12, 18), countries: someOf(random, 0.15, worldCountries),
				resolutions: oneOf(random, []int{480, 1080}, []int{480, 1080}, []int{480}, []int{1080}),
			})
		}
	}
	for number := range 40 {
		u := worldUser{
			id: fmt.Sprint("u", number), country: oneOf(random, "BR", "PT", ""), site: oneOf(random, worldSites...),
			device: oneOf(random, 480, 1080, 1080), ageLimit: oneOf(random, 12, 18, 18),
		}
		for range random.IntN(14) {
			if title, ok := w.toPlay(u, w.titles[random.IntN(1+random.IntN(len(w.titles)))].entry()); ok {
				w.present += 1 + random.IntN(8000)
				u.plays = append(u.plays, worldPlay{title: title, time: w.present, seconds: oneOf(random, 300, worldDuration, worldDuration)})
			}
		}
		w.users = append(w.users, u)
	}
	return w
}

func (w *world) files() map[string]string {
	files := map[string]string{
		"movies.csv":     "movieId,title,genres,series,episode,duration_seconds,min_age,countries\n",
		"renditions.csv": "movieId,resolution,size_bytes\n",
		"users.csv":      "userId,max_resolution,site,age_limit,country\n",
		"plays.csv":      "userId,movieId,timestamp,seconds\n",
		"sites.yaml":     "sites:\n  - {name: north, servers: [{name: n, capacity: 12GB}]}\n  - {name: south, servers: [{name: s, capacity: 25GB}]}\n",
	}
	for _, t := range w.titles {
		episode := ""
		if t.series != "" {
			episode = fmt.Sprint(t.episode)
		}
		files["movies.csv"] += fmt.Sprintf("%s,A title,%s,%s,%s,%d,%d,%s\n",
			t.id, strings.Join(t.genres, "|"), t.series, episode, worldDuration, t.minAge, strings.Join(t.countries, "|"))
		for _, resolution := range t.resolutions {
			files["renditions.csv"] += fmt.Sprintf("%s,%dp,%dMB\n", t.id, resolution, resolution)
		}
	}
	for _, u := range w.users {
		files["users.csv"] += fmt.Sprintf("%s,%dp,%s,%d,%s\n", u.id, u.device, u.site, u.ageLimit, u.country)
		for _, p := range u.plays {
			files["plays.csv"] += fmt.Sprintf("%s,%s,%d,%d\n", u.id, p.title.id, p.time, p.seconds)
		}
	}
	return files
}

func (w *world) title(id string) worldTitle {
	return w.titles[slices.IndexFunc(w.titles, func(t worldTitle) bool { return t.id == id })]
}

// lastPlay returns the user's latest play of a film or series.
func (u worldUser) lastPlay(entry string) (last worldPlay, ok bool) {
	for _, p := range u.plays {
		if p.title.entry() == entry {
			last, ok = p, true
		}
	}
	return last, ok
}

// toPlay returns a film that the user has not played, or the episode of a series that they are at.
func (w *world) toPlay(u worldUser, entry string) (worldTitle, bool) {
	last, played := u.lastPlay(entry)
	if played && last.title.series != "" && last.seconds < worldDuration {
		return last.title, true
	}
	for _, t := range w.titles {
		if t.entry() == entry && t.episode > last.title.episode {
			return t, true
		}
	}
	return worldTitle{}, false
}

// bookmarks returns what the user has to continue, the latest first, with the seconds at which to resume.
func (w *world) bookmarks(u worldUser) (marks []worldPlay) {
	for _, p := range slices.Backward(u.plays) {
		if last, _ := u.lastPlay(p.title.entry()); last.time != p.time {
			continue
		}
		if p.seconds < worldDuration {
			marks = append(marks, p)
		} else if next, ok := w.toPlay(u, p.title.entry()); ok {
			marks = append(marks, worldPlay{title: next})
		}
	}
	return marks
}

// recentPlays counts a film's or a series' plays at a site, or at all if that is empty, with a half-life of three days.
func (w *world) recentPlays(entry, site string) (plays float64) {
	for _, u := range w.users {
		for _, p := range u.plays {
			if p.title.entry() == entry && (site == "" || site == u.site) {
				plays += math.Pow(0.5, float64(w.present-p.time)/(3*24*60*60))
			}
		}
	}
	return plays
}
