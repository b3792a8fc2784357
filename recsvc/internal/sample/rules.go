package sample

import (
	"math/rand/v2"

	"github.com/recsvc/recsvc/catalog"
)

// The countries of a user, and those of a title, are drawn evenly from these.
var (
	userCountries  = []string{"BR", "BR", "BR", "BR", "BR", "BR", "BR", "PT", "PT", "AR"}
	titleCountries = [][]string{{"BR"}, {"BR"}, {"AR", "BR"}, {"BR", "PT"}, {"PT"}}
)

const (
	// licensedShare of the titles name countries, and childShare of the users have an age limit.
	licensedShare, childShare = 0.12, 0.1
	// unknownShare of the users have no country.
	unknownShare = 0.02
)

// drawRules gives each film a minimum age by its genres, and some of them countries.
// The first film has no rule, so that everyone has something to watch.
func (w *world) drawRules() {
	random := w.random(ruleStream)
	for i := 1; i < w.Titles; i++ {
		t := &w.titles[i]
		t.minAge = minAge(t.genres)
		if random.Float64() < licensedShare {
			t.countries = pick(random, titleCountries)
		}
	}
}

func minAge(set genreSet) int {
	switch {
	case set.has(children):
		return 0
	case set.has(horror):
		return 18
	case set.has(crime), set.has(thriller), set.has(war):
		return 16
	case set.has(action):
		return 12
	}
	return 0
}

// clearances returns what gives the clearance of one user after another.
func (w *world) clearances() func() catalog.Clearance {
	random := w.random(clearanceStream)
	return func() catalog.Clearance {
		if !w.Rules {
			return catalog.Clearance{}
		}
		return drawClearance(random)
	}
}

func drawClearance(random *rand.Rand) (c catalog.Clearance) {
	if random.Float64() >= unknownShare {
		c.Country = pick(random, userCountries)
	}
	if random.Float64() < childShare {
		c.AgeLimit, c.AgeLimited = pick(random, []int{7, 12, 16}), true
	}
	return c
}

// allows reports whether a viewer may watch a title. An episode has the rules of its series' twin.
func (w *world) allows(viewer catalog.Clearance, title int) bool {
	if !w.Rules {
		return true
	}
	film := &w.titles[w.filmOf(title)]
	return viewer.Allows(&catalog.Title{MinAge: film.minAge, Countries: film.countries})
}
