package lists

import (
	"strings"
	"sync"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A user is what one snapshot knows of someone who asks for lists. It is immutable.
type user struct {
	id      string
	profile profiles.Profile
	// hasStrays is [dataset.User.HasStrays].
	hasStrays bool
	// usual are the terms of a request that asks for nothing else.
	usual terms
	// taste has the model score the user when that is first needed.
	taste func() *profiles.Taste
}

func (s *Snapshot) newUserCache() cache[*user] {
	const budget = 256 << 20
	const fixedBytes, ratingBytes, scoreBytes, siteBytes = 768, 20, 12, 8
	scoredBytes := scoreBytes * s.whole.Model().Layout().Cohorts
	return newCache(budget, func(u *user) int {
		return fixedBytes + scoredBytes + ratingBytes*(len(u.profile.Ratings)+len(u.profile.Scores)) + siteBytes*len(u.usual.reach)
	})
}

// user returns a stored user, or a stranger. The id "" is that of a request which names nobody.
func (s *Snapshot) user(id string) (*user, error) {
	if u, ok := s.users.peek(id); ok {
		return u, nil
	}
	return s.users.get(id, func() (*user, error) {
		if id == "" {
			return s.newUser(dataset.User{}, false), nil
		}
		return s.readUser(strings.Clone(id))
	})
}

func (s *Snapshot) readUser(id string) (*user, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	read, stored, err := s.plan.ReadUser(reader, id, s.catalog)
	if err != nil {
		return nil, err
	}
	return s.newUser(read, stored), nil
}

// optionalUser returns the user that a request's body names, if it names one.
func (s *Snapshot) optionalUser(id string) (*user, error) {
	if id != "" {
		if err := refusal.CheckID("user_id", id); err != nil {
			return nil, err
		}
	}
	return s.user(id)
}

// newUser completes a user as the planner does. Only a stored one has a simulated device.
func (s *Snapshot) newUser(read dataset.User, stored bool) *user {
	completed := s.plan.Assumptions().Complete(read, s.plan.Simulated && stored)
	u := &user{id: read.ID, profile: completed.Profile, hasStrays: read.HasStrays, usual: s.usualTerms(completed, s.directory.Reach(read.User))}
	u.taste = sync.OnceValue(func() *profiles.Taste {
		taste := new(profiles.Taste)
		s.ranker.Score(u.profile, taste)
		s.ranker.Sort(taste)
		return taste
	})
	return u
}

func (s *Snapshot) usualTerms(viewer joint.Viewer, r reach) terms {
	usual := terms{Query: s.plan.Lists().Query(viewer), reach: r}
	usual.Exclude = s.hidden
	return usual
}

// Forget must follow every change to a user's stored data.
func (s *Snapshot) Forget(userID string) {
	s.users.forget(userID)
	s.digests.forget(userID)
}

// ForgetMany is [Snapshot.Forget] for users who may be too many to leave until they ask. So the snapshot is no longer warm.
func (s *Snapshot) ForgetMany(userIDs []string) {
	for _, id := range userIDs {
		s.Forget(id)
	}
	s.digests.losses.Add(1)
}
