package loaders

import (
	"hash/maphash"

	"github.com/recsvc/recsvc/profiles"
)

// recentRatings is how many ratings with a fraction of a second are remembered, at least.
const recentRatings = 1 << 15

// sameSecond decides between a user's ratings of one title within one second.
// Sinks get whole seconds and keep the last of equal ones, which may be the older.
// Such rows lie close together in a file, so only recent ones are remembered.
type sameSecond struct {
	seed maphash.Seed
	// The keys are hashes, so that they keep no piece of the file in memory.
	newer, older map[uint64]timedValue
}

type timedValue struct {
	nanos int32
	value float32
}

// latest returns the row's rating or, in its place, an earlier row's that was given later in that second.
func (s *sameSecond) latest(r ratingRow) profiles.Rating {
	if r.Time == 0 || r.nanos == 0 && s.newer == nil {
		return r.Rating
	}
	if s.newer == nil {
		s.seed = maphash.MakeSeed()
		s.newer = map[uint64]timedValue{}
		s.older = map[uint64]timedValue{}
	}
	key := maphash.Comparable(s.seed, profiles.Rating{UserID: r.UserID, TitleID: r.TitleID, Time: r.Time})
	known, found := s.newer[key]
	if !found {
		known = s.older[key]
	}
	if int64(known.nanos) > r.nanos {
		r.Value = known.value
	} else if r.nanos > 0 {
		s.remember(key, timedValue{nanos: int32(r.nanos), value: r.Value})
	}
	return r.Rating
}

func (s *sameSecond) remember(key uint64, v timedValue) {
	if len(s.newer) == recentRatings {
		s.newer, s.older = s.older, s.newer
		clear(s.newer)
	}
	s.newer[key] = v
}
