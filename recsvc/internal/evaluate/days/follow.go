package days

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/RoaringBitmap/roaring/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
)

// follow replaces some of a day's plays with picks from their users' lists. The draws depend only on
// the seed and the day, so in every world the same plays are replaced, by the same slots.
func (w *world) follow(ctx context.Context, day catalog.Day) error {
	random, shown := rand.New(rand.NewPCG(w.planner.settings.Seed, uint64(day))), newLister(w.planner)
	requests := w.log.between(day, day+1)
	for i := range requests {
		r, user := &requests[i], w.log.users[requests[i].user]
		follows, place := random.Float64() < user.Weight, random.Float64()
		if follows {
			w.pick(r, shown, place)
		}
		shown.notePlay(user.id, w.log.title(r.rendition).ID, r.time)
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
	if len(list.Items) == 0 {
		return
	}
	item, c := list.Items[slotAt(shown.shares[:len(list.Items)], place)], w.planner.known.Catalog
	picked := c.Titles()[item.Title].ID
	rendition, ok := w.log.catalog.FindRendition(picked, c.Rendition(item.Rendition).Resolution)
	if !ok {
		return
	}
	r.rendition = int32(rendition)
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

// A lister makes lists during one day as a server would: with the model and the caches
// of midnight, and with each user's plays up to the moment.
type lister struct {
	*planned
	shares []float64
	// histories are by user id.
	histories map[string]profiles.History
	caches    map[shelf]*profiles.Cache
	taste     profiles.Taste
}

// A shelf is what some sites hold, as one ranker sees it.
type shelf struct {
	ranker *profiles.Ranker
	sites  string
}

func newLister(p *planned) *lister {
	l := &lister{
		planned: p, shares: profiles.SlotShares(p.settings.Count, p.settings.PositionDecay),
		histories: map[string]profiles.History{}, caches: map[shelf]*profiles.Cache{},
	}
	for _, user := range p.known.Users {
		l.histories[user.ID] = user.Ratings
	}
	return l
}

func (l *lister) notePlay(userID, titleID string, time int64) {
	if title, ok := l.known.Catalog.Find(titleID); ok {
		l.histories[userID] = l.histories[userID].WithPlays([]profiles.Played{{Title: int32(title), Time: time, Seconds: -1}})
	}
}

// lists returns the list that a user of these sites is shown among a tenant's titles, and their best one.
func (l *lister) lists(user viewer, tenant string, sites []int) (shown, best profiles.List) {
	ranker := l.draft.Ranker(tenant)
	ranker.Score(profiles.Profile{Ratings: l.histories[user.id]}, &l.taste)
	window := ranker.Window(&l.taste, l.settings.Lists().Query(user.Viewer))
	return l.settings.Policy.Lister()(window, l.cache(ranker, sites)), window.Top(nil)
}

func (l *lister) cache(ranker *profiles.Ranker, sites []int) *profiles.Cache {
	key := shelf{ranker: ranker, sites: fmt.Sprint(sites)}
	if l.caches[key] == nil {
		held := roaring.New()
		for _, site := range sites {
			held.Or(l.draft.Sites[site].Renditions(l.known.Catalog))
		}
		l.caches[key] = ranker.Cache(held)
	}
	return l.caches[key]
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
