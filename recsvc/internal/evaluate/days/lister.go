package days

import (
	"fmt"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// A lister makes lists during one day as a server would: with the model and the caches
// of midnight, and with each user's plays up to the moment.
type lister struct {
	*planned
	shares []float64
	// users are by id.
	users  map[string]dataset.User
	caches map[shelf]*profiles.Cache
	taste  profiles.Taste
}

// A shelf is what some sites hold, as one ranker sees it.
type shelf struct {
	ranker *profiles.Ranker
	sites  string
}

func newLister(p *planned) *lister {
	l := &lister{
		planned: p, shares: profiles.SlotShares(p.settings.Count, p.settings.PositionDecay),
		users: map[string]dataset.User{}, caches: map[shelf]*profiles.Cache{},
	}
	for _, user := range p.known.Users {
		l.users[user.ID] = user
	}
	return l
}

func (l *lister) notePlay(userID, titleID string, r request) {
	c := l.known.Catalog
	title, ok := c.Find(titleID)
	if !ok {
		return
	}
	played := profiles.Played{Title: int32(title), Time: r.time, Seconds: -1}
	if t := &c.Titles()[title]; t.Series != "" || t.Duration > 0 { // Only these can be left unfinished.
		played.Seconds = r.seconds
	}
	user := l.users[userID]
	user.AddPlays(c, []profiles.Played{played})
	l.users[userID] = user
}

func (l *lister) profile(userID string) profiles.Profile {
	return profiles.Profile{Ratings: l.users[userID].Ratings, Unfinished: l.users[userID].Unfinished}
}

// choices returns the items of a list that can be picked, with their slots' shares.
// Those that the user is at cannot, since the log already says when they go on.
func (l *lister) choices(user viewer, list profiles.List) (items []profiles.Item, shares []float64) {
	marks := profiles.Continuing(l.known.Catalog, l.profile(user.id))
	for slot, item := range list.Items {
		if !slices.ContainsFunc(marks, func(mark profiles.Bookmark) bool { return int(mark.Title) == item.Title }) {
			items, shares = append(items, item), append(shares, l.shares[slot])
		}
	}
	return items, shares
}

// lists returns the list that a user of these sites is shown among a tenant's titles, and their best one.
func (l *lister) lists(user viewer, tenant string, sites []int) (shown, best profiles.List) {
	ranker := l.draft.Ranker(tenant)
	ranker.Score(l.profile(user.id), &l.taste)
	window := ranker.Window(&l.taste, l.settings.Lists().Query(user.Viewer))
	return l.settings.Policy.Lister()(window, l.cache(ranker, sites)), window.Top(nil)
}

func (l *lister) cache(ranker *profiles.Ranker, sites []int) *profiles.Cache {
	key := shelf{ranker: ranker, sites: fmt.Sprint(sites)}
	if l.caches[key] == nil {
		held := roaring.New()
		for _, site := range sites {
			held.Or(l.draft.Sites[site].Renditions(l.known.Catalog))
		}
		l.caches[key] = ranker.Cache(held)
	}
	return l.caches[key]
}
