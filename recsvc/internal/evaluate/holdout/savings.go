package holdout

import (
	"slices"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// Savings compares a cache and its lists with those of blind, on the same users.
type Savings struct {
	// PlaysSaved and BytesSaved are shares of what blind takes from the origin. They are negative for a cache that takes more.
	PlaysSaved *stats.Estimate `json:"origin_plays_saved"`
	BytesSaved *stats.Estimate `json:"origin_bytes_saved"`
	// QualityKept is the lists' precision over that of the best lists, which blind serves.
	QualityKept *stats.Estimate `json:"quality_kept"`
}

// A comparison is a service beside that of blind, for the same users and capacity.
type comparison struct {
	service
	blind service
}

func (t *trial) savings(group class, c comparison) Savings {
	var plays, bytes, quality stats.Terms
	for u, play := range c.averagePlays(group) {
		baseline := c.blind.averagePlay(u)
		plays.Add(play.hits-baseline.hits, 1-baseline.hits)
		bytes.Add(baseline.originBytes()-play.originBytes(), baseline.originBytes())
	}
	for _, u := range group.users {
		if heldOut := t.parts.heldOut[u].Pooled(t.replay.catalog); slices.ContainsFunc(heldOut, profiles.Rated.Liked) {
			kept := precision(t.replay.playableTitles(u, c.lists[u]), heldOut, t.replay.shares)
			best := precision(t.replay.playableTitles(u, c.blind.lists[u]), heldOut, t.replay.shares)
			quality.Add(kept, best)
		}
	}
	seed := t.settings.Seed
	return Savings{PlaysSaved: plays.Estimate(seed), BytesSaved: bytes.Estimate(seed), QualityKept: quality.Estimate(seed)}
}
