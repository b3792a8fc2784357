package days

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
)

// follow replaces some of a day's plays with picks from their users' lists. The draws depend only on
// the seed and the day, so in every world the same plays are replaced, by the same slots.
// A serial play stays: it was no free choice, or else later plays would go on from one that never happened.
func (w *world) follow(ctx context.Context, day catalog.Day) error {
	random, shown := rand.New(rand.NewPCG(w.planner.settings.Seed, uint64(day))), newLister(w.planner)
	requests := w.log.between(day, day+1)
	for i := range requests {
		r, user := &requests[i], w.log.users[requests[i].user]
		follows, place := random.Float64() < user.Weight, random.Float64()
		if follows && !r.serial {
			w.pick(r, shown, place)
		}
		shown.notePlay(user.id, w.log.title(r.rendition).ID, *r)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// pick turns a request into one for the slot of its user's list at which place, from 0 to 1, falls.
// A user who can be recommended nothing plays what the log says.
func (w *world) pick(r *request, shown *lister, place float64) {
	user, stored := w.log.users[r.user], w.log.title(r.rendition)
	list, best := shown.lists(user, stored.Tenant, r.sites)
	items, shares := shown.choices(user, list)
	if len(items) == 0 {
		return
	}
	item, c := items[slotAt(shares, place)], w.planner.known.Catalog
	picked := c.Titles()[item.Title].ID
	rendition, ok := w.log.catalog.FindRendition(picked, c.Rendition(item.Rendition).Resolution)
	if !ok {
		return
	}
	r.rendition, r.seconds = int32(rendition), -1
	w.planner.followed[user.id] = append(w.planner.followed[user.id], dataset.Replacement{Time: r.time, Stored: stored.ID, Picked: picked})
	if w.log.counts(*r) {
		w.lists.add(evaluate.Distortion(list, best, shown.shares), user.Tolerance)
	}
}

// slotAt lays the shares end to end between 0 and 1, and returns the one at place.
func slotAt(shares []float64, place float64) int {
	left := place * floats.Sum(shares)
	for slot, share := range shares {
		if left -= share; left < 0 {
			return slot
		}
	}
	return len(shares) - 1
}

// A listTally counts the lists that were followed.
type listTally struct {
	lists, pastTolerance int
	distortion           float64
}

func (t *listTally) add(distortion, tolerance float64) {
	t.lists++
	t.distortion += distortion
	if evaluate.PastTolerance(distortion, tolerance) {
		t.pastTolerance++
	}
}
