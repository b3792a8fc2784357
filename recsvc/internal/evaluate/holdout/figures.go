package holdout

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// Figures judges one cache and its lists for a group of users. Each slot of a list counts by
// its share of the plays, except in NDCG, recall and coverage.
type Figures struct {
	// Users counts the group. Coverage, distortion and satisfaction are of all their lists.
	Users int `json:"users"`
	Savings
	Accuracy
	MeanDistortion  float64 `json:"mean_distortion"`
	WorstDistortion float64 `json:"worst_distortion"`
	// PastTolerance is the share of the lists whose distortion exceeds their user's tolerance.
	PastTolerance float64 `json:"past_tolerance"`
	Satisfaction  float64 `json:"satisfaction"`

	// ReplayedUsers counts those with a held-out request. The figures below are all
	// over them. A reactive cache has no modelled figures.
	ReplayedUsers      int             `json:"replayed_users"`
	ModelledHitRate    *float64        `json:"modelled_hit_rate"`
	ReplayedHitRate    *stats.Estimate `json:"replayed_hit_rate"`
	ModelledUnprompted *float64        `json:"modelled_unprompted_hit_share"`
	ReplayedUnprompted *stats.Estimate `json:"replayed_unprompted_hit_share"`
	ByteHitRate        *stats.Estimate `json:"byte_hit_rate"`
}

// A class is a group of users who are judged together.
type class struct {
	name  string
	users []int
	// By rendition, the unprompted plays that the model expects of the users with a
	// held-out request: if each makes one, and if each makes 1 - their weight.
	plays, weightedPlays []float64
}

// classes returns all users, and then those of each rung of the ladder.
func (r replay) classes() []class {
	all, byRank := class{name: "all"}, map[int][]int{}
	for u, user := range r.users {
		rank := r.catalog.Rank(user.Device)
		all.users, byRank[rank] = append(all.users, u), append(byRank[rank], u)
	}
	classes := []class{all}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		name := "none"
		if rank > 0 {
			name = r.catalog.Ladder()[rank-1].String()
		}
		classes = append(classes, class{name: name, users: byRank[rank]})
	}
	return classes
}

// modelDemand fills in what a model expects each class to play unprompted.
func (r replay) modelDemand(ctx context.Context, ranker *profiles.Ranker, classes []class) error {
	replayed := make([]bool, len(r.users))
	for _, req := range r.heldOut {
		replayed[req.user] = true
	}
	var taste profiles.Taste
	empty := ranker.NewDemand()
	for i := range classes {
		plays, weighted := empty.Fork(), empty.Fork()
		for _, u := range classes[i].users {
			if user := r.users[u]; replayed[u] && ctx.Err() == nil {
				ranker.Score(user.Profile, &taste)
				window := ranker.Window(&taste, profiles.Query{Device: user.Device, Clearance: user.Clearance, Count: 1})
				plays.Add(window, 1)
				weighted.Add(window, 1-user.Weight)
			}
		}
		classes[i].plays, classes[i].weightedPlays = plays.Plays(), weighted.Plays()
	}
	return ctx.Err()
}

// A service is what the users were given, and what came of it.
type service struct {
	users    []joint.Viewer
	cached   *roaring.Bitmap // nil for a reactive cache
	lists    []profiles.List
	outcomes []outcome
}

// averagePlay is for a user who has made a request.
func (s service) averagePlay(u int) traffic { return s.outcomes[u].mixed(s.users[u].Weight) }

// averagePlays yields each user of a class who has made a request, with their average play.
func (s service) averagePlays(c class) iter.Seq2[int, traffic] {
	return func(yield func(int, traffic) bool) {
		for _, u := range c.users {
			if s.outcomes[u].unprompted.plays > 0 && !yield(u, s.averagePlay(u)) {
				return
			}
		}
	}
}

func (t *trial) figures(group class, c comparison) Figures {
	f := Figures{Users: len(group.users), Savings: t.savings(group, c)}
	t.judgeLists(&f, group, c)
	t.judgeCache(&f, group, c.service)
	return f
}

// judgeLists gives no credit for a title in a rendition that its user cannot play.
func (t *trial) judgeLists(f *Figures, group class, c comparison) {
	shares := t.replay.shares
	tally := accuracyTally{shares: shares}
	var distortions, past, interest stats.Terms
	for _, u := range group.users {
		list := c.lists[u]
		for slot, item := range list.Items {
			prominence := shares[slot] / shares[0]
			interest.Add(prominence*t.replay.interest(u, item.Rendition), prominence)
		}
		tally.add(t.replay.playableTitles(u, list), t.parts.heldOut[u].Pooled(t.replay.catalog))

		distortion := list.Distortion
		if t.settings.PositionDecay > 0 { // Most policies do not weigh the slots themselves.
			distortion = evaluate.Distortion(list, c.blind.lists[u], shares)
		}
		distortions.Add(distortion, 1)
		f.WorstDistortion = max(f.WorstDistortion, distortion)
		if evaluate.PastTolerance(distortion, c.users[u].Tolerance) {
			past.Add(1, 1)
		} else {
			past.Add(0, 1)
		}
	}
	f.Accuracy = tally.accuracy(countEntries(t.replay.catalog), t.settings.Seed)
	f.MeanDistortion, _ = distortions.Figure()
	f.PastTolerance, _ = past.Figure()
	f.Satisfaction, _ = interest.Figure()
}

func (t *trial) judgeCache(f *Figures, c class, s service) {
	var hits, unprompted, bytes stats.Terms
	var promptedHits float64
	for u, play := range s.averagePlays(c) {
		o := s.outcomes[u]
		hits.Add(play.hits, 1)
		bytes.Add(play.hitBytes, play.bytes)
		unprompted.Add(o.unprompted.hits/o.unprompted.plays, 1)
		promptedHits += s.users[u].Weight * o.prompted.hits
	}
	seed := t.settings.Seed
	f.ReplayedUsers = len(hits)
	f.ReplayedHitRate, f.ReplayedUnprompted, f.ByteHitRate = hits.Estimate(seed), unprompted.Estimate(seed), bytes.Estimate(seed)
	if s.cached == nil || len(hits) == 0 {
		return
	}
	var plays, weightedPlays float64
	for v := range roaring.Values(s.cached) {
		plays += c.plays[v]
		weightedPlays += c.weightedPlays[v]
	}
	users := float64(len(hits))
	f.ModelledHitRate, f.ModelledUnprompted = new((promptedHits+weightedPlays)/users), new(plays/users)
}
