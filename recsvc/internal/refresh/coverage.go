package refresh

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// measureCoverage counts the titles that can be recommended and the users who can get a list.
// It adds a note on the users who have rated all that they could be recommended.
func (p *Planner) measureCoverage() *plans.Coverage {
	c, settings := p.data.Catalog, p.job.Settings
	playable := playableTitles(c)
	coverage := &plans.Coverage{Titles: playable[len(playable)-1]}
	nothingLeft := 0
	for _, g := range p.groups {
		for _, crowd := range g.crowds {
			for _, u := range crowd.users {
				user := p.data.Users[u]
				rank := c.Rank(settings.Assumptions().Complete(user, p.data.Simulated).Device)
				switch {
				case playable[rank] == 0: // The data's own notes count these users.
				case !settings.IncludeSeen && ratedAll(c, user.Ratings, rank, playable[rank]):
					nothingLeft++
				default:
					coverage.Users++
				}
			}
		}
	}
	p.notes.Count(nothingLeft, "users who have rated every title that they can play, and have nothing left to be recommended without --include-seen")
	return coverage
}

// playableTitles counts, for each rank of a device, the titles that it can play.
func playableTitles(c *catalog.Catalog) []int {
	playable := make([]int, len(c.Ladder())+1)
	for title := range c.Titles() {
		if lowest, end := c.Renditions(title); lowest < end {
			playable[c.RankOf(lowest)]++
		}
	}
	for rank := 1; rank < len(playable); rank++ {
		playable[rank] += playable[rank-1]
	}
	return playable
}

// ratedAll reports whether a history has all the titles, so many, that a device of this rank can play.
func ratedAll(c *catalog.Catalog, history profiles.History, rank, playable int) bool {
	if len(history) < playable {
		return false
	}
	seen := 0
	for _, rated := range history {
		if _, ok := c.Best(int(rated.Title), rank); ok {
			seen++
		}
	}
	return seen == playable
}
