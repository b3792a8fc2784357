package simulator

import (
	"cmp"
	"time"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// visit returns what a user plays now. It reports false if they find nothing.
func (v *Viewers) visit(user string) (play records.NewPlay, found bool, err error) {
	snapshot, err := v.app.Snapshot()
	if err != nil {
		return play, false, err
	}
	follows, ask := v.random.Float64() < FollowRate, v.ownChoice
	if follows {
		ask = recommended
	}
	list, err := ask(snapshot, user)
	if err != nil || len(list.Items) == 0 {
		return play, false, err
	}
	slot := v.drawSlot(len(list.Items))
	item := list.Items[slot]
	play = records.NewPlay{UserID: user, TitleID: item.TitleID, Resolution: item.Resolution, Site: cmp.Or(item.Site, list.Site)}
	// A user's plays of one title in one second would be stored as one, so each takes a second of its own.
	v.lastPlayed[user] = max(time.Now().Unix(), v.lastPlayed[user]+1)
	play.Time = new(v.lastPlayed[user])
	if follows {
		play.ListID, play.Position = list.ListID, new(slot+1)
	}
	if title, known := snapshot.Catalog().Find(item.TitleID); known {
		play.Seconds = v.drawSeconds(snapshot.Catalog().Titles()[title].Duration)
	}
	return play, true, nil
}

func recommended(snapshot *lists.Snapshot, user string) (lists.Answer, error) {
	return snapshot.Recommend(user, lists.Query{})
}

// ownChoice returns what a user may play unprompted. It is alike in both arms, and owes nothing to the cache.
func (v *Viewers) ownChoice(snapshot *lists.Snapshot, user string) (lists.Answer, error) {
	wish := pick(v.random, v.past.lately)
	if wish.Series != "" {
		// One who feels like a series goes on with what they have begun before they begin another.
		if begun, err := snapshot.Continue(user, lists.Query{Plain: true}); err != nil || len(begun.Items) > 0 {
			return begun, err
		}
	}
	// A pin gets the user's own resolution and episode. One who may not watch it takes the most trending title.
	return snapshot.Trending(user, lists.Query{Count: new(1), Plain: true, Pins: []string{cmp.Or(wish.Series, wish.ID)}})
}

// drawSlot counts from 0.
func (v *Viewers) drawSlot(slots int) int {
	var lottery sample.Lottery
	for _, share := range profiles.SlotShares(slots, PositionDecay) {
		lottery = lottery.With(share)
	}
	return lottery.Draw(v.random)
}

// drawSeconds leaves some titles unfinished, for the rows to continue. It returns nil for a duration that is not known.
func (v *Viewers) drawSeconds(duration int) *float64 {
	const unfinishedShare = 0.25
	if duration == 0 {
		return nil
	}
	watched := 1.0
	if v.random.Float64() < unfinishedShare {
		watched = 0.25 + v.random.Float64()/2
	}
	return new(watched * float64(duration))
}
