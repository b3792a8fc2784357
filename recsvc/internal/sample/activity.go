package sample

import (
	"math"
	"math/rand/v2"
)

const (
	// usualLeast is the fewest ratings of a user, as in MovieLens, where the size allows.
	usualLeast = 20
	// activitySpread is the standard deviation of the logarithm of a user's ratings beyond the least.
	activitySpread = 1.25
)

// activity shares out the ratings among the users, log-normally and exactly.
type activity struct {
	left   Size // the users and ratings still to come
	least  int
	random *rand.Rand
	weight float64 // of the users still to come
}

// newActivity runs through the users' weights once to add them up, so that it need not keep them.
func newActivity(w *world) *activity {
	a := &activity{left: w.Size, least: min(usualLeast, (w.Ratings/w.Users+1)/2), random: w.random(activityStream)}
	preview := w.random(activityStream)
	for range w.Users {
		a.weight += drawActivity(preview)
	}
	return a
}

func drawActivity(random *rand.Rand) float64 { return math.Exp(activitySpread * random.NormFloat64()) }

// next returns how many titles the next user rates.
func (a *activity) next() int {
	weight, spare := drawActivity(a.random), a.left.Ratings-a.least*a.left.Users
	count := a.least + int(math.Round(float64(spare)*weight/max(a.weight, weight)))
	a.left.Users--
	beyondOthers := int(max(int64(a.left.Ratings)-a.left.pairs(a.left.Users), 0))
	count = min(max(count, beyondOthers), a.left.Titles)
	a.left.Ratings -= count
	a.weight -= weight
	return count
}
