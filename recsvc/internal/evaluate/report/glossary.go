package report

import (
	"slices"
	"strings"
	"unicode"
)

// A definition explains a word of the reports for a reader who lacks the manual.
type definition struct{ Name, Meaning string }

var glossary = []definition{
	{"origin", "Where a video comes from when no cache holds it."},
	{"hit_rate", "The share of plays that a cache serves without going to the origin."},
	{"byte_hit_rate", "The share of the bytes played that a cache serves."},
	{"follow_rate", "The share of plays that come from a recommended list, written w in some tables. The higher it is, the more a plan can save."},
	{"unprompted", "Said of a play that comes from no list, such as one from a search."},
	{"plays_saved", "How many fewer plays go to the origin than under the blind policy, as a share of blind's. Below 0, blind is ahead."},
	{"bytes_saved", "The same share in bytes, with each title taken to be played to its end."},
	{"quality_kept", "How good the lists are beside the best lists, which take no account of the cache. The method says how it is measured."},
	{"upper_bound", "A hit rate that no choice of renditions can pass, at that capacity and with the lists that the policy may make."},
	{"tolerance", "The share of the best list's score that a user's list may give up for cached titles."},
	{"distortion", "The share of the best list's score that a list did give up."},
	{"past_tolerance", "The share of lists that give up more than the tolerance, once their order is counted."},
	{"held-out", "Said of the ratings that are hidden from the model, and then used to test it. A split is one way to choose them."},
	{"precision", "The share of a list's titles that the user went on to like. A number after @ is the list's length."},
	{"recall", "The share of the titles that the user went on to like that the list holds."},
	{"ndcg", "A measure from 0 to 1 of how near the top a list puts the titles that the user went on to like."},
	{"coverage", "The share of the catalog that is in somebody's list."},
	{"satisfaction", "How well the recommended renditions suit the devices. It is 1 when each is at its device's highest resolution."},
	{"hybrid", "The model that scores a title by what similar viewers liked and watched next, by its genres, and by how much it is watched now."},
	{"genre", "The model that scores a title only by how well its genres match those that the user rated."},
	{"ordered", "Moves cached titles up each list as far as the tolerance allows, and chooses the cache for those lists."},
	{"ravir", "Chooses the cache and the lists together, for each user's device, and puts cached titles first."},
	{"jcrp-l", "Chooses the cache and the lists together, as if each title had only its lowest rendition."},
	{"jcrp-m", "Chooses the cache and the lists together, as if each title had only its middle rendition."},
	{"jcrp-h", "Chooses the cache and the lists together, as if each title had only its highest rendition."},
	{"two-step", "Fills the cache as blind does, and only then lets the lists favour cached titles."},
	{"blind", "The baseline: with the same model, it caches what will be played and changes no list."},
	{"popular", "Caches what was viewed most, and changes no list."},
	{"lru", "Has no plan: it keeps what is asked for, and drops what was used least recently."},
	{"fifo", "Has no plan: it keeps what is asked for, and drops what it has held longest."},
	{"last-week", "Holds what was played most in the seven days before."},
	{"last-week-per-byte", "Holds what was played most in the seven days before, per byte."},
	{"hindsight", "Holds what is played most on the day itself, per byte. No plan can know that."},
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

// terms returns those that the report uses anywhere.
func (r Report) terms() []definition {
	text := r.words()
	return slices.DeleteFunc(slices.Clone(glossary), func(t definition) bool { return !strings.Contains(text, words(t.Name)) })
}

// words returns all that the report's page shows, but for its basis and the names of its settings.
func (r Report) words() string {
	texts := append([]string{r.Title, r.Headline.Heading}, r.Method...)
	for _, bar := range r.Headline.Bars {
		texts = append(texts, bar.Name, bar.Cost)
	}
	for _, setting := range r.Settings {
		texts = append(texts, setting.Value)
	}
	for _, c := range r.Charts {
		texts = append(texts, c.Title, c.Note, c.XLabel, c.YLabel)
		for _, series := range c.Series {
			texts = append(texts, series.Name)
		}
	}
	tables := slices.Clone(r.Tables)
	if r.Data != nil {
		tables = append(tables, Table{Table: *r.Data})
	}
	for _, t := range tables {
		texts = append(append(texts, t.Heading), t.Columns...)
		texts = append(texts, slices.Concat(t.Rows...)...)
	}
	return words(strings.Join(texts, " "))
}

// words returns a text's words in lower case, with a space on both sides of each. A hyphen is part of a word.
func words(text string) string {
	parts := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && r != '-' })
	return " " + strings.Join(parts, " ") + " "
}
