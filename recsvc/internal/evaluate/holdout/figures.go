package holdout

import (
	"context"
	"maps"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// Figures judges one cache and its lists for a group of users.
type Figures struct {
	// Users counts the group. Coverage, distortion and satisfaction are of all their lists.
	Users int `json:"users"`
	Accuracy
	MeanDistortion  float64 `json:"mean_distortion"`
	WorstDistortion float64 `json:"worst_distortion"`
	Satisfaction    float64 `json:"satisfaction"`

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
				window := ranker.Window(&taste, profiles.Query{Device: user.Device, Count: 1})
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
	cached   *roaring.Bitmap // nil for a reactive cache
	lists    []profiles.List
	outcomes []outcome
}

func (t *trial) figures(c class, s service) Figures {
	f := Figures{Users: len(c.users)}
	t.judgeLists(&f, c, s.lists)
	t.judgeCache(&f, c, s)
	return f
}

// judgeLists gives no credit for a title in a rendition that its user cannot play.
func (t *trial) judgeLists(f *Figures, c class, lists []profiles.List) {
	tally := accuracyTally{depth: t.settings.Count}
	var distortion, interest stats.Terms
	for _, u := range c.users {
		titles := make([]int, len(lists[u].Items))
		for i, item := range lists[u].Items {
			fit := t.replay.interest(u, item.Rendition)
			interest.Add(fit, 1)
			if titles[i] = item.Title; fit == 0 {
				titles[i] = noTitle
			}
		}
		tally.add(titles, t.parts.heldOut[u])
		distortion.Add(lists[u].Distortion, 1)
		f.WorstDistortion = max(f.WorstDistortion, lists[u].Distortion)
	}
	f.Accuracy = tally.accuracy(len(t.replay.catalog.Titles()), t.settings.Seed)
	f.MeanDistortion, _ = distortion.Figure()
	f.Satisfaction, _ = interest.Figure()
}

func (t *trial) judgeCache(f *Figures, c class, s service) {
	var hits, unprompted, bytes stats.Terms
	var promptedHits float64
	for _, u := range c.users {
		if o, weight := s.outcomes[u], t.replay.users[u].Weight; o.unprompted.plays > 0 {
			play := o.mixed(weight, t.settings.Count)
			hits.Add(play.hits, 1)
			bytes.Add(play.hitBytes, play.bytes)
			unprompted.Add(o.unprompted.hits/o.unprompted.plays, 1)
			promptedHits += weight * o.prompted.hits / float64(t.settings.Count)
		}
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
