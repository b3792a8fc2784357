package holdout

import (
	"cmp"
	"slices"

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

func (t *traffic) add(size int64, hit bool) {
	t.plays++
	t.bytes += float64(size)
	if hit {
		t.hits++
		t.hitBytes += float64(size)
	}
}

// An outcome is what one user got from a cache: for each item of their list, and
// for each of their held-out requests.
type outcome struct{ prompted, unprompted traffic }

// mixed returns the user's average play, if they follow a list of count places
// with this weight as the probability. They must have made a request.
func (o outcome) mixed(weight float64, count int) traffic {
	p, u := weight/float64(count), (1-weight)/o.unprompted.plays
	return traffic{
		plays:    1,
		hits:     p*o.prompted.hits + u*o.unprompted.hits,
		bytes:    p*o.prompted.bytes + u*o.unprompted.bytes,
		hitBytes: p*o.prompted.hitBytes + u*o.unprompted.hitBytes,
	}
}

// A replay holds the requests of a division, ready to be put to caches.
type replay struct {
	catalog           *catalog.Catalog
	users             []joint.Viewer
	training, heldOut []request
}

func newReplay(d division, users []joint.Viewer) replay {
	c := d.training.Catalog
	return replay{c, users, requestsOf(c, users, d.training.Histories()), requestsOf(c, users, d.heldOut)}
}

// interest is how well a rendition suits a user's device; 0 if it cannot play it.
func (r replay) interest(u, rendition int) float64 {
	return r.catalog.Interest(r.catalog.RankOf(rendition), r.catalog.Rank(r.users[u].Device))
}

// run puts the held-out requests to a cache in time order, and returns each
// user's outcome. A user's list is put to it once, just before their first request.
func (r replay) run(lists []profiles.List, hits func(rendition int) bool) []outcome {
	outcomes := make([]outcome, len(r.users))
	for _, req := range r.heldOut {
		u, v := int(req.user), int(req.rendition)
		o := &outcomes[u]
		if o.unprompted.plays == 0 && r.users[u].Weight > 0 {
			for _, item := range lists[u].Items {
				o.prompted.add(r.catalog.Rendition(item.Rendition).Size, r.interest(u, item.Rendition) > 0 && hits(item.Rendition))
			}
		}
		o.unprompted.add(r.catalog.Rendition(v).Size, hits(v))
	}
	return outcomes
}

// runLRU replays against a reactive cache. It is warmed with the training
// requests, which are all that a plan knows, and unlike a plan it goes on learning.
func (r replay) runLRU(lists []profiles.List, capacity int64) []outcome {
	cache := lru.New(capacity)
	hits := func(v int) bool { return cache.Request(v, r.catalog.Rendition(v).Size) }
	for _, req := range r.training {
		hits(int(req.rendition))
	}
	return r.run(lists, hits)
}
