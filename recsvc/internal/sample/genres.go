package sample

import (
	"math/rand/v2"
	"strings"
)

type genre int

const (
	action genre = iota
	adventure
	animation
	children
	comedy
	crime
	documentary
	drama
	fantasy
	filmNoir
	horror
	imax
	musical
	mystery
	romance
	sciFi
	thriller
	war
	western
	numGenres
)

// genres gives each genre's share, in percent, of titles that start from it,
// and the genres that tend to come with it.
var genres = [numGenres]struct {
	name       string
	share      float64
	companions []genre
}{
	action:      {"Action", 8, []genre{adventure, thriller, crime, sciFi}},
	adventure:   {"Adventure", 3, []genre{action, fantasy, children, comedy}},
	animation:   {"Animation", 3, []genre{children, comedy, adventure, fantasy}},
	children:    {"Children", 2, []genre{comedy, adventure, animation}},
	comedy:      {"Comedy", 25, []genre{romance, drama}},
	crime:       {"Crime", 4, []genre{drama, thriller, action}},
	documentary: {"Documentary", 5, nil},
	drama:       {"Drama", 27, []genre{romance, comedy, thriller, crime}},
	fantasy:     {"Fantasy", 2, []genre{adventure, comedy, drama}},
	filmNoir:    {"Film-Noir", 0.5, []genre{crime, drama, thriller}},
	horror:      {"Horror", 6, []genre{thriller, sciFi, mystery}},
	imax:        {"IMAX", 0.5, []genre{action, adventure, sciFi}},
	musical:     {"Musical", 1.5, []genre{comedy, romance, drama}},
	mystery:     {"Mystery", 1.5, []genre{thriller, drama, crime}},
	romance:     {"Romance", 2, []genre{comedy, drama}},
	sciFi:       {"Sci-Fi", 3, []genre{action, thriller, adventure}},
	thriller:    {"Thriller", 3, []genre{drama, crime, mystery, action}},
	war:         {"War", 2, []genre{drama, action}},
	western:     {"Western", 1, []genre{action, drama}},
}

// genreSet has one bit for each genre.
type genreSet uint32

func (s genreSet) has(g genre) bool { return s&(1<<g) != 0 }

// String returns the set as MovieLens writes it.
func (s genreSet) String() string {
	if s == 0 {
		return "(no genres listed)"
	}
	var names []string
	for g := range numGenres {
		if s.has(g) {
			names = append(names, genres[g].name)
		}
	}
	return strings.Join(names, "|")
}

// drawGenres starts from one genre and adds companions, and now and then a
// stranger. The chance of another genre falls as obscurity rises from 0 to 1.
func drawGenres(random *rand.Rand, shares Lottery, obscurity float64) genreSet {
	const unlisted, stranger = 0.005, 0.17
	if random.Float64() < unlisted {
		return 0
	}
	first := genre(shares.Draw(random))
	set, companions := genreSet(1)<<first, genres[first].companions
	for another := 0.9 - 0.36*obscurity; len(companions) > 0 && random.Float64() < another; another *= 0.82 {
		if random.Float64() < stranger*(1.3-obscurity) {
			set |= 1 << random.IntN(int(numGenres))
		} else {
			set |= 1 << pick(random, companions)
		}
	}
	return set
}
