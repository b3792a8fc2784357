package dataset

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Yesterday's plays of an episode foretell the next episode, and not that one. So the plays with which
// viewers went on from a bookmark are taken out of the tally. They measure how much each kind
// of bookmark gets played in a day, and today's bookmarks are counted at those rates in their place.

const (
	// maxSteps is the number of titles that a bookmark is counted for: its own, and the episodes after it.
	maxSteps = 8
	// unseenStart is the chance that a viewer whose first play of a series is past its opener began before the log did.
	unseenStart = 0.5
	// highestRate is a little over what a play on every day adds up to, as plays fade. It keeps
	// a few bookmarks from drawing the plays of the many viewers who have reached the end.
	highestRate = 6
)

// A bookmarkKind sets apart bookmarks that viewers return to at different rates.
type bookmarkKind int

const (
	givenUp bookmarkKind = iota
	partOfFilm
	partOfEpisode
	secondEpisode
	laterEpisode
	bookmarkKinds
)

// A byStep has a figure for a bookmark's own title, and for each episode after it.
type byStep [maxSteps]float64

// A continuation gathers the plays that went on from bookmarks, and the bookmarks of today.
type continuation struct {
	catalog *catalog.Catalog
	present int64
	// plays went on from bookmarks of each kind, and guessed from ones that the log does not show.
	plays   [bookmarkKinds]byStep
	guessed byStep
	// played is, by title, the weight of all plays that count, and continued that of those which went on from a bookmark.
	played, continued []float64
	marks             []standingMark
}

// A standingMark is a bookmark at the data's present.
type standingMark struct {
	title     int32
	kind      bookmarkKind
	weight    float64
	clearance catalog.Clearance
	outlet
}

func newContinuation(c *catalog.Catalog, present int64) *continuation {
	titles := len(c.Titles())
	return &continuation{catalog: c, present: present, played: make([]float64, titles), continued: make([]float64, titles)}
}

// A run is the plays of one day that each continue the one before. Days are counted back from the present.
type run struct {
	day int64
	// share is the chance that it began at a bookmark. That is 0 where the viewer began something anew.
	share float64
	// plays is where that share of them is added up, and step how far the run has come from the bookmark.
	plays *byStep
	step  int
}

// addThread takes the plays that went on from a bookmark, also where a list led to them, since the list
// of titles to continue is never steered. It passes what is left of each play, from 0 to 1, to rest.
func (n *continuation) addThread(t thread, rest func(p profiles.Played, share float64)) {
	var r run
	for i, p := range t {
		day := (n.present - p.Time) / secondsInDay
		switch {
		case !t.continues(n.catalog, i):
			r = n.runFromNothing(p, i == 0)
		case day != r.day:
			r = n.runAfter(t[i-1], p)
		case p.Title != t[i-1].Title:
			r.step++
		}
		r.day = day

		weight, taken := fade(n.present, p.Time), 0.0
		if p.GivenUp() {
			continue
		}
		if r.share > 0 && r.step < maxSteps {
			taken = r.share
			r.plays[r.step] += taken * weight
		}
		n.played[p.Title] += weight
		n.continued[p.Title] += taken * weight
		rest(p, 1-taken)
	}
}

// runFromNothing begins with a play that continues none in the log.
func (n *continuation) runFromNothing(p profiles.Played, firstOfThread bool) run {
	if _, more := nextOnOffer(n.catalog, p.Title); firstOfThread && more && pastOpener(n.catalog, p.Title) {
		return run{share: unseenStart, plays: &n.guessed}
	}
	return run{}
}

// runAfter begins with a play that continues one of an earlier day.
func (n *continuation) runAfter(before, p profiles.Played) run {
	if !leftUnfinished(n.catalog, before) {
		return run{share: 1, plays: &n.plays[n.kindOfNext(p.Title)]}
	}
	r := run{share: 1, plays: &n.plays[n.kindOfUnfinished(before)]}
	if p.Title != before.Title {
		r.step = 1
	}
	return r
}

func (n *continuation) kindOfUnfinished(p profiles.Played) bookmarkKind {
	if p.GivenUp() {
		return givenUp
	}
	if _, episode := n.catalog.SeriesOf(int(p.Title)); episode {
		return partOfEpisode
	}
	return partOfFilm
}

func (n *continuation) kindOfNext(title int32) bookmarkKind {
	if opener, ok := openerOf(n.catalog, title); ok {
		if second, ok := nextOnOffer(n.catalog, opener); ok && second == title {
			return secondEpisode
		}
	}
	return laterEpisode
}

// addBookmarks notes a user's bookmarks. Each will be played where, and as, the play that left it was.
func (n *continuation) addBookmarks(u User, log []profiles.Played, outletOf func(profiles.Played) outlet) {
	for _, mark := range profiles.Continuing(n.catalog, profiles.Profile{Ratings: u.Ratings, Unfinished: u.Unfinished}) {
		weight, kind := fade(n.present, mark.Time), n.kindOfNext(mark.Title)
		if weight == 0 {
			break
		}
		if slices.ContainsFunc(u.Unfinished, func(b profiles.Bookmark) bool { return b.Title == mark.Title }) {
			kind = n.kindOfUnfinished(profiles.Played{Title: mark.Title, Seconds: mark.Seconds})
		}
		var last profiles.Played
		if i := slices.IndexFunc(log, func(p profiles.Played) bool { return p.Time == mark.Time }); i >= 0 {
			last = log[i]
		}
		n.marks = append(n.marks, standingMark{title: mark.Title, kind: kind, weight: weight, clearance: u.Clearance(), outlet: outletOf(last)})
	}
}

// eachStep visits the titles that a bookmark is counted for, but for those that its viewer may not watch.
func (n *continuation) eachStep(mark standingMark, visit func(step int, title int32)) {
	for step, title, ok := 0, mark.title, true; ok && step < maxSteps; step++ {
		if mark.clearance.Allows(&n.catalog.Titles()[title]) {
			visit(step, title)
		}
		title, ok = nextOnOffer(n.catalog, title)
	}
}

// rates returns the plays that a fresh bookmark of each kind stands for. They are measured over all sites together.
func (n *continuation) rates() (rates [bookmarkKinds]byStep) {
	var standing [bookmarkKinds]byStep
	for _, mark := range n.marks {
		n.eachStep(mark, func(step int, _ int32) { standing[mark.kind][step] += mark.weight })
	}
	for step := range maxSteps {
		underWay := standing[partOfEpisode][step] + standing[secondEpisode][step] + standing[laterEpisode][step]
		for kind := range bookmarkKinds {
			if standing[kind][step] == 0 {
				continue
			}
			rate := n.plays[kind][step] / standing[kind][step]
			if kind != givenUp && kind != partOfFilm {
				rate += n.guessed[step] / underWay
			}
			rates[kind][step] = min(rate, highestRate)
		}
	}
	return rates
}

// forecast passes on the plays that the bookmarks stand for.
func (n *continuation) forecast(add func(title int32, at outlet, weight float64)) {
	rates := n.rates()
	for _, mark := range n.marks {
		n.eachStep(mark, func(step int, title int32) {
			if rate := rates[mark.kind][step]; rate > 0 {
				add(title, mark.outlet, mark.weight*rate)
			}
		})
	}
}

// continuedShares returns, by title, the share of its recent plays that went on from a bookmark.
func (n *continuation) continuedShares() []float64 {
	shares := make([]float64, len(n.played))
	for title, played := range n.played {
		if played > 0 {
			shares[title] = n.continued[title] / played
		}
	}
	return shares
}

// moveToBookmarks takes from each title's views the share that went on from bookmarks, and gives
// it to the home's bookmarks of today. The fewer plays those stand for, the less is moved.
func (p Population) moveToBookmarks(views []float64, usualDevice catalog.Resolution) {
	c, recent := p.data.Catalog, p.data.recent
	if recent == nil || recent.continuedShares == nil {
		return
	}
	bookmarked := recent.bookmarked.at(p.home).byRendition(c, usualDevice)
	weight := floats.Sum(bookmarked)
	if weight == 0 {
		return
	}
	var moved float64
	for v := range views {
		taken := views[v] * recent.continuedShares[c.TitleOf(v)] * weight / (weight + priorPlays)
		views[v] -= taken
		moved += taken
	}
	floats.AddScaled(views, moved/weight, bookmarked)
}
