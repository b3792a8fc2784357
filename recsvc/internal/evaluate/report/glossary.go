package report

import "slices"

// A definition explains a word of the reports for a reader who lacks the manual.
type definition struct{ Name, Meaning string }

var glossary = []definition{
	{"hit_rate", "The share of plays that a cache serves."},
	{"plays_saved", "The share of the plays that blind takes from the origin that this cache spares it. Below 0, blind is ahead."},
	{"bytes_saved", "The same share in bytes, with each play counted as a whole rendition."},
	{"quality_kept", "How good the lists are beside the best ones, which blind serves. The method says how it is measured."},
	{"upper_bound", "A hit rate that no choice of renditions can pass, at that capacity and with the lists that the policy may make."},
	{"tolerance", "The share of the best list's score that a user's list may give up for cached titles."},
	{"distortion", "The share of the best list's score that a list did give up."},
	{"satisfaction", "How well the recommended renditions suit the devices. It is 1 when each is at its device's highest resolution."},
	{"ordered", "Moves cached titles up each list as far as the tolerance allows, and chooses the cache for those lists."},
	{"ravir", "Chooses the cache and the lists together, for each user's device."},
	{"jcrp-l", "Chooses the cache and the lists together, as if each title had only its lowest rendition."},
	{"jcrp-m", "Chooses the cache and the lists together, as if each title had only its middle rendition."},
	{"jcrp-h", "Chooses the cache and the lists together, as if each title had only its highest rendition."},
	{"two-step", "Caches for the best lists, and then steers the lists toward the cache."},
	{"blind", "The baseline: with the same model, it caches what will be played and leaves the lists alone."},
	{"popular", "Caches what was viewed most, and recommends the best lists."},
	{"lru", "Has no plan: it keeps what is asked for, and drops what was used least recently."},
	{"last-week", "Holds what was played most in the seven days before."},
	{"last-week-per-byte", "Holds what was played most in the seven days before, for its size."},
	{"hindsight", "Holds what is played most on the day itself, for its size. No plan can know that."},
	{"trivial", "Every cache holds the most popular titles."},
	{"coloring", "Neighbouring caches get different colours, and each colour holds the most popular titles that those before it have left."},
	{"dynamic", "Starts as coloring does, and swaps a title in after each miss."},
	{"joint", "Each station holds the titles that add the most hits to the other stations'."},
	{"replicate", "Every server holds the same most viewed titles."},
	{"modulo", "A title's id picks its server, which holds its most viewed titles, whatever their size."},
	{"multi-knapsack", "The servers together hold the most value that fits, and a title goes wherever there is room."},
	{"hashed-knapsack", "A hash picks a title's server, which holds the most value that fits."},
	{"random", "Puts each slice at any site with room."},
	{"round_robin", "Shares sites out by load, and left-over slices go round the sites in their order."},
	{"load_ranked", "Shares sites out by load, and left-over slices go to the tenant's busiest sites first."},
	{"linear", "Maximises load times slices, as if a tenant's tenth slice at a site were worth its first."},
	{"optimal", "Maximises the requests that are served."},
}

// terms returns those that name a column or a bar of the report.
func (r Report) terms() []definition {
	return slices.DeleteFunc(slices.Clone(glossary), func(t definition) bool {
		return !slices.ContainsFunc(r.Tables, func(table Table) bool { return slices.Contains(table.Columns, t.Name) }) &&
			!slices.ContainsFunc(r.Headline.Bars, func(bar Bar) bool { return bar.Name == t.Name })
	})
}
