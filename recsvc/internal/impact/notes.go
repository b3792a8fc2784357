package impact

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// notes say which figures a report lacks, and which plays its figures leave out.
func (c *count) notes(r *Report) []string {
	notes := []string{}
	noteIf := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	notePlays := func(plays int, which string) {
		noteIf(plays > 0, fmt.Sprintf("Plays %s: %s.", which, table.Count(plays)))
	}

	noteIf(r.SimulatedViewers, "The viewers are simulated, so these figures say nothing of real ones.")
	notePlays(c.unknown, "whose list_id is damaged or not ours, and which count as unprompted")
	if c.start == 0 {
		return append(notes, "There is too little data: no play carries the id of one of our lists. Have the app send list_id and position with each play that a list leads to.")
	}
	least := fmt.Sprintf("%d plays by %d users", leastPlays, leastUsers)
	noteIf(r.FollowRate == nil, "There is too little data for the follow rate, which needs "+least+".")
	noteIf(r.PositionDecay == nil, "There is too little data for the position decay, which needs "+least+" from our lists, each with its position.")

	noteIf(c.holdback == 0, "No users are held back, so the gain is not measured. Refresh with --holdback 10% to measure it.")
	noteIf(c.holdback > 0 && r.Holdback == 0, "The plan in service holds no users back. The arms are those of the last holdback.")
	noteIf(c.holdback > 0 && r.Difference.HitRate == nil, "There is too little data to compare the arms, which needs "+least+" in each.")
	noteIf(r.Difference.HitRate != nil, "The arms share a cache that is planned for steered lists, so the plain difference flatters the plan. "+
		"The corrected one replays the held-back users' plays on the cache that blind would have chosen.")
	noteIf(r.Arms.Treated.PlaysPerUser != nil && r.Arms.Treated.WatchSecondsPerUser == nil, "Watch time is left out, since no play has seconds and no title played has a duration.")
	noteIf(!r.SimulatedViewers && r.Arms.Treated.HitRate != nil && slices.ContainsFunc(c.inService.Sites, isTakenAsFilled),
		"Servers without a url are not filled, so the arms' hit rates and origin bytes assume that they hold the plan. Their access logs show the real hit rates.")
	noteIf(c.inService.Simulated, "The catalog has no renditions, so sizes and devices are simulated.")

	notePlays(c.underOtherHoldback, "that were made under another holdback, and are in neither arm")
	notePlays(c.unjudged, "that were imported, are older than every plan that is kept, and count only in the follow rate and the decay")
	notePlays(c.uncacheable, "that had no planned site in reach or no rendition in the catalog, and count in no hit rate and no bytes")
	return notes
}

// isTakenAsFilled is true of a planned site with a server that no fill can confirm.
func isTakenAsFilled(site plans.SitePlan) bool {
	return site.Reactive == "" && slices.ContainsFunc(site.Servers, func(s plans.ServerPlan) bool { return s.URL == "" })
}
