package lists

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// A digest is a user in a few kilobytes: enough for nearly every list of /recommend,
// with no read of the store and no scoring. So memory can hold one for every user.
type digest struct {
	device    catalog.Resolution
	tolerance float64
	clearance catalog.Clearance
	heldBack  bool
	reach     reach

	// revision counts the [Snapshot.revisions] that the digest has been through.
	revision                int32
	hasStrays, personalized bool
	// shortlist is nil where the model gives none.
	shortlist *profiles.Shortlist
	// usual is replaced when a later snapshot first needs it.
	usual atomic.Pointer[datedList]
}

// A datedList is a user's list for their usual terms, in one snapshot.
type datedList struct {
	profiles.List
	serial uint64
}

// DefaultUserMemory is the bytes that users' digests may take, unless the operator says otherwise.
const DefaultUserMemory = 2e9

// digests last as long as the scores that they hold, and so through fills and most changes to titles.
type digests struct {
	cache[*digest]
	budget int
	// losses counts the times that many digests went missing, the start among them.
	// madeUp says how many of those [Snapshot.Warm] has made up for.
	losses, madeUp atomic.Uint64
}

func (d *digests) warm() bool { return d.madeUp.Load() == d.losses.Load() }

const (
	// digestBytes is what a digest takes beside its shortlist and its list, with its place in the cache.
	digestBytes = 320
	itemBytes   = 32
)

func (s *Snapshot) newDigests() *digests {
	fixed := digestBytes + itemBytes*s.plan.Count
	all := &digests{budget: s.userMemory, cache: newCache(s.userMemory, func(d *digest) int {
		if d.shortlist == nil {
			return fixed
		}
		return fixed + d.shortlist.Bytes()
	})}
	all.losses.Store(1)
	return all
}

// depth has a shortlist serve the first two pages, and the first of each genre, as far as memory allows.
func (s *Snapshot) depth(r reach) profiles.Depth {
	const cohortBytes, shortlistBytes, leastCohorts = 7, 600, 64
	spare := s.userMemory/max(s.plannedUsers, 1) - digestBytes - shortlistBytes - itemBytes*s.plan.Count
	return profiles.Depth{
		Count: max(2*s.plan.Count, 10), GenreCount: s.plan.Count, IncludeSeen: s.plan.IncludeSeen,
		Cached: s.stockOf(r).planned, MostCohorts: max(spare/cohortBytes, leastCohorts),
	}
}

// digest returns that of a stored user, or of a stranger.
func (s *Snapshot) digest(id string) (*digest, error) {
	d, ok := s.digests.peek(id)
	if !ok {
		var err error
		if d, err = s.digests.get(id, func() (*digest, error) { return s.readDigest(id) }); err != nil {
			return nil, err
		}
	}
	if int(d.revision) == len(s.revisions) {
		return d, nil
	}
	return s.reviseDigest(id, d)
}

func (s *Snapshot) readDigest(id string) (*digest, error) {
	u, err := s.readUser(strings.Clone(id))
	if err != nil {
		return nil, err
	}
	return s.newDigest(u), nil
}

func (s *Snapshot) newDigest(u *user) *digest {
	taste := tastes.Get().(*profiles.Taste)
	defer tastes.Put(taste)
	s.ranker.Score(u.profile, taste)
	d := &digest{
		device: u.usual.Device, tolerance: u.usual.Tolerance, clearance: u.usual.Clearance, reach: u.usual.reach,
		revision: int32(len(s.revisions)), hasStrays: u.hasStrays, heldBack: u.usual.Plain,
		personalized: taste.Personalized(), shortlist: s.ranker.Shorten(taste, s.depth(u.usual.reach)),
	}
	r := request{Snapshot: s, user: u, terms: u.usual}
	d.usual.Store(&datedList{List: r.list(r.fromModel(taste)), serial: s.serial})
	return d
}

// user returns the digest's user, without their profile.
func (d *digest) user(s *Snapshot, id string) *user {
	viewer := joint.Viewer{Device: d.device, Tolerance: d.tolerance, Clearance: d.clearance, Plain: d.heldBack}
	return &user{id: id, usual: s.usualTerms(viewer, d.reach)}
}

// restoredTastes are kept apart from whole ones, since restoring into one that held a shortlist clears only that.
var restoredTastes = sync.Pool{New: func() any { return new(profiles.Taste) }}

// listFrom returns the request's list, from a digest's shortlist if that is sure to be enough, and else from the store.
func (r *request) listFrom(d *digest) (profiles.List, error) {
	// A pin needs its score, wherever it stands.
	if d.shortlist != nil && len(r.pins) == 0 {
		taste := restoredTastes.Get().(*profiles.Taste)
		defer restoredTastes.Put(taste)
		r.ranker.Restore(d.shortlist, taste)
		if list := r.list(r.fromModel(taste)); !r.doubted {
			return list, nil
		}
		r.doubted = false
	}
	u, err := r.Snapshot.user(r.user.id)
	if err != nil {
		return profiles.List{}, err
	}
	return r.list(r.fromModel(u.taste())), nil
}

// usualList returns the list of a request that asks for nothing but its user.
func (r *request) usualList(d *digest) (profiles.List, error) {
	if known := d.usual.Load(); known.serial == r.serial {
		return known.List, nil
	}
	list, err := r.listFrom(d)
	if err == nil {
		d.usual.Store(&datedList{List: list, serial: r.serial})
	}
	return list, err
}
