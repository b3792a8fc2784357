package service

import (
	"hash/maphash"
	"strings"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A person is what a snapshot knows of a user before it scores them.
type person struct {
	profile profiles.Profile
	// query and reach apply where a request says nothing else.
	query profiles.Query
	reach reach
}

// A viewer is a person as one snapshot has scored them. It is immutable.
type viewer struct {
	person
	taste profiles.Taste
	usual profiles.List // for their own query and reach
	bytes int
}

func (s *snapshot) newPerson(user dataset.User, stored bool) person {
	completed := s.plan.Assumptions().Complete(user, s.plan.Simulated && stored)
	return person{
		profile: completed.Profile, reach: s.directory.Reach(user.User),
		query: profiles.Query{
			Device: completed.Device, Count: s.plan.Count, Tolerance: completed.Tolerance, IncludeSeen: s.plan.IncludeSeen, Exclude: s.hidden,
		},
	}
}

func (s *snapshot) readPerson(st *store.Store, id string) (person, error) {
	reader := st.NewReader()
	defer reader.Close()
	user, stored, err := s.plan.ReadUser(reader, id, s.catalog)
	return s.newPerson(user, stored), err
}

// optionalUser reads the user that a request's body names, if it names one.
func (s *snapshot) optionalUser(st *store.Store, id string) (person, error) {
	if id == "" {
		return s.newPerson(dataset.User{}, false), nil
	}
	if err := catalog.CheckID(id); err != nil {
		return person{}, refusal.Invalid("user_id", "%v", err)
	}
	return s.readPerson(st, id)
}

func (s *snapshot) readViewer(st *store.Store, id string) (*viewer, error) {
	p, err := s.readPerson(st, id)
	if err != nil {
		return nil, err
	}
	const fixedBytes, ratingBytes, scoreBytes, itemBytes, siteBytes = 512, 20, 8, 32, 8
	v := &viewer{person: p, bytes: fixedBytes + ratingBytes*(len(p.profile.Ratings)+len(p.profile.Scores)) +
		scoreBytes*s.ranker.Model().Layout().Cohorts + itemBytes*s.plan.Count + siteBytes*len(p.reach)}
	s.ranker.Score(p.profile, &v.taste)
	v.usual = s.list(s.ranker.Window(&v.taste, v.query), s.stockOf(v.reach).cache)
	return v, nil
}

const viewerCacheBytes = 256 << 20

// viewerCache keeps viewers within a budget of memory, dropping some at random when it is full.
type viewerCache struct {
	seed       maphash.Seed
	shardBytes int
	shards     [64]viewerShard
}

type viewerShard struct {
	mu      sync.RWMutex
	viewers map[string]*viewer
	bytes   int
	// epoch counts the calls of forget. A viewer read before one may be stale.
	epoch uint64
}

func newViewerCache(bytes int) *viewerCache {
	c := &viewerCache{seed: maphash.MakeSeed()}
	c.shardBytes = bytes / len(c.shards)
	for i := range c.shards {
		c.shards[i].viewers = map[string]*viewer{}
	}
	return c
}

func (c *viewerCache) shard(id string) *viewerShard {
	return &c.shards[maphash.String(c.seed, id)%uint64(len(c.shards))]
}

// get returns a viewer, and calls read if it does not have them.
func (c *viewerCache) get(id string, read func() (*viewer, error)) (*viewer, error) {
	shard := c.shard(id)
	shard.mu.RLock()
	v, epoch := shard.viewers[id], shard.epoch
	shard.mu.RUnlock()
	if v != nil {
		return v, nil
	}
	v, err := read()
	if err != nil {
		return nil, err
	}

	shard.mu.Lock()
	defer shard.mu.Unlock()
	if shard.epoch != epoch || shard.viewers[id] != nil || v.bytes > c.shardBytes {
		return v, nil
	}
	for other := range shard.viewers {
		if shard.bytes+v.bytes <= c.shardBytes {
			break
		}
		shard.drop(other)
	}
	shard.viewers[strings.Clone(id)] = v
	shard.bytes += v.bytes
	return v, nil
}

// forget must follow every change to a user's stored data.
func (c *viewerCache) forget(id string) {
	shard := c.shard(id)
	shard.mu.Lock()
	defer shard.mu.Unlock()
	shard.epoch++
	shard.drop(id)
}

func (s *viewerShard) drop(id string) {
	if v := s.viewers[id]; v != nil {
		s.bytes -= v.bytes
		delete(s.viewers, id)
	}
}
