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

// activity shares out ratings or plays among the users, log-normally and exactly.
type activity struct {
	users, total int // still to come
	least, most  int // for one user
	random       *rand.Rand
	weight       float64 // of the users still to come
}

func newRatingActivity(w *world) *activity {
	return newActivity(w, w.Ratings, w.Titles, activityStream)
}

// newActivity runs through the users' weights once to add them up, so that it need not keep them.
func newActivity(w *world, total, most int, stream uint64) *activity {
	a := &activity{users: w.Users, total: total, least: min(usualLeast, (total/w.Users+1)/2), most: most, random: w.random(stream)}
	preview := w.random(stream)
	for range w.Users {
		a.weight += drawActivity(preview)
	}
	return a
}

func drawActivity(random *rand.Rand) float64 { return math.Exp(activitySpread * random.NormFloat64()) }

// next returns the next user's share.
func (a *activity) next() int {
	weight, spare := drawActivity(a.random), a.total-a.least*a.users
	count := a.least + int(math.Round(float64(spare)*weight/max(a.weight, weight)))
	a.users--
	beyondOthers := int(max(int64(a.total)-int64(a.users)*int64(a.most), 0))
	count = min(max(count, beyondOthers), a.most)
	a.total -= count
	a.weight -= weight
	return count
}
