package cellsim

import (
	"math/rand/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/cells"
)

// Range is how far a scenario's stations reach, in metres.
const Range = 80

const (
	discRadius = 350
	users      = 50
	titles     = 1000
	// room is the number of titles that a station holds.
	room = 50
)

// A crowd is a set of users, with a bit for each.
type crowd = uint64

// Scenario is 50 users and some stations, in a disc of 350 metres around the origin.
type Scenario struct {
	Stations, Users []catalog.Position
	// Colors has each station's colour. Stations under [Range] apart differ in it.
	Colors []int

	// audiences has the users whom each station reaches, and reached has them all.
	audiences []crowd
	reached   crowd
}

// drawScenario draws until a user is in reach of a station, since without one there is no hit rate.
func drawScenario(stations int, random *rand.Rand) (s Scenario) {
	for s.reached == 0 {
		s = newScenario(scatter(stations, random), scatter(users, random))
	}
	return s
}

func newScenario(stations, users []catalog.Position) Scenario {
	s := Scenario{Stations: stations, Users: users, audiences: make([]crowd, len(stations))}
	neighbours := make([][]int, len(stations))
	for i, station := range stations {
		for j, other := range stations[:i] {
			if within(Range, station, other) {
				neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
			}
		}
		for u, user := range users {
			if within(Range, station, user) {
				s.audiences[i] |= 1 << u
			}
		}
		s.reached |= s.audiences[i]
	}
	s.Colors = cells.Color(neighbours)
	return s
}

// scatter draws positions uniformly in the disc.
func scatter(count int, random *rand.Rand) []catalog.Position {
	positions := make([]catalog.Position, 0, count)
	for len(positions) < count {
		p := catalog.Position{X: discRadius * (2*random.Float64() - 1), Y: discRadius * (2*random.Float64() - 1)}
		if within(discRadius, p, catalog.Position{}) {
			positions = append(positions, p)
		}
	}
	return positions
}

func within(metres float64, a, b catalog.Position) bool {
	x, y := a.X-b.X, a.Y-b.Y
	return x*x+y*y < metres*metres
}
