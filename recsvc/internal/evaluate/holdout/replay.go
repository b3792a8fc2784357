package holdout

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/lru"
)

// A request is a rating, taken as a play of the best rendition that its user can play.
type request struct {
	time            int64
	user, rendition int32
}

// requestsOf returns requests by time, user and title. A title that the user
// cannot play at all makes none.
func requestsOf(c *catalog.Catalog, users []joint.Viewer, histories []profiles.History) []request {
	requests := make([]request, 0, countRatings(histories))
	for u, ratings := range histories {
		device := c.Rank(users[u].Device)
		for _, rated := range ratings {
			if v, ok := c.Best(int(rated.Title), device); ok {
				requests = append(requests, request{rated.Time, int32(u), int32(v)})
			}
		}
	}
	slices.SortFunc(requests, func(a, b request) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.user, b.user), cmp.Compare(a.rendition, b.rendition))
	})
	return requests
}

// traffic counts plays and their bytes, and those of each that hit.
type traffic struct{ plays, hits, bytes, hitBytes float64 }

func (t *traffic) add(plays float64, size int64, hit bool) {
	t.plays += plays
	t.bytes += plays * float64(size)
	if hit {
		t.hits += plays
		t.hitBytes += plays * float64(size)
	}
}

func (t traffic) originBytes() float64 { return t.bytes - t.hitBytes }

// An outcome is what one user got from a cache: for one play of their list, shared
// among its slots, and for each of their held-out requests.
type outcome struct{ prompted, unprompted traffic }

// mixed returns the user's average play, if they follow their list with this
// weight as the probability. They must have made a request.
func (o outcome) mixed(weight float64) traffic {
	each := (1 - weight) / o.unprompted.plays
	return traffic{
		plays:    1,
		hits:     weight*o.prompted.hits + each*o.unprompted.hits,
		bytes:    weight*o.prompted.bytes + each*o.unprompted.bytes,
		hitBytes: weight*o.prompted.hitBytes + each*o.unprompted.hitBytes,
	}
}

// A replay holds the requests of a division, ready to be put to caches.
type replay struct {
	catalog           *catalog.Catalog
	users             []joint.Viewer
	training, heldOut []request
	// shares has, by slot, the share of a list's plays that it draws.
	shares []float64
}

func newReplay(d division, users []joint.Viewer, lists joint.Lists) replay {
	c := d.training.Catalog
	return replay{
		catalog: c, users: users, shares: profiles.SlotShares(lists.Count, lists.PositionDecay),
		training: requestsOf(c, users, d.training.Histories()), heldOut: requestsOf(c, users, d.heldOut),
	}
}

// interest is how well a rendition suits a user's device; 0 if it cannot play it.
func (r replay) interest(u, rendition int) float64 {
	return r.catalog.Interest(r.catalog.RankOf(rendition), r.catalog.Rank(r.users[u].Device))
}

// playableTitles returns a list's titles, with the pilot for an episode, and [noTitle] for one in a rendition that its user cannot play.
func (r replay) playableTitles(u int, list profiles.List) []int {
	titles := make([]int, len(list.Items))
	for slot, item := range list.Items {
		if titles[slot] = r.catalog.Pilot(item.Title); r.interest(u, item.Rendition) == 0 {
			titles[slot] = noTitle
		}
	}
	return titles
}

// A cache reports whether it holds a rendition. It may learn from play, and does not from holds.
type cache struct{ holds, play func(rendition int) bool }

// run puts the held-out requests to a cache in time order, and returns each
// user's outcome. A user's list is put to it once, just before their first request.
// The cache learns from the first slot of every list, and from a later slot as much less often as that is played.
func (r replay) run(lists []profiles.List, c cache) []outcome {
	outcomes, due := make([]outcome, len(r.users)), make([]float64, len(r.shares))
	for _, req := range r.heldOut {
		u, v := int(req.user), int(req.rendition)
		o := &outcomes[u]
		if o.unprompted.plays == 0 && r.users[u].Weight > 0 {
			for slot, item := range lists[u].Items {
				ask := c.holds
				if due[slot] += r.shares[slot] / r.shares[0]; due[slot] >= 1 {
					due[slot]--
					ask = c.play
				}
				hit := r.interest(u, item.Rendition) > 0 && ask(item.Rendition)
				o.prompted.add(r.shares[slot], r.catalog.Rendition(item.Rendition).Size, hit)
			}
		}
		o.unprompted.add(1, r.catalog.Rendition(v).Size, c.play(v))
	}
	return outcomes
}

// runPlan replays against a cache that does not change.
func (r replay) runPlan(lists []profiles.List, cached *roaring.Bitmap) []outcome {
	return r.run(lists, cache{holds: cached.ContainsInt, play: cached.ContainsInt})
}

// runLRU replays against a reactive cache. It is warmed with the training
// requests, which are all that a plan knows, and unlike a plan it goes on learning.
func (r replay) runLRU(lists []profiles.List, capacity int64) []outcome {
	reactive := lru.New(capacity)
	play := func(v int) bool { return reactive.Request(v, r.catalog.Rendition(v).Size) }
	for _, req := range r.training {
		play(int(req.rendition))
	}
	return r.run(lists, cache{holds: reactive.Holds, play: play})
}
