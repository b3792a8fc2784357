package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// An askedRow is a drawn request for one row. As JSON it is a row of a page.
type askedRow struct {
	Kind      string   `json:"kind"`
	Title     string   `json:"title,omitempty"`
	By        string   `json:"by,omitempty"`
	Count     int      `json:"n"`
	Offset    int      `json:"offset"`
	Tolerance float64  `json:"tolerance"`
	Site      string   `json:"site,omitempty"`
	Country   string   `json:"country,omitempty"`
	AgeLimit  int      `json:"age_limit,omitempty"`
	Genres    []string `json:"genre,omitempty"`
	AllGenres bool     `json:"all_genres,omitempty"`
	Exclude   []string `json:"exclude,omitempty"`
	Pins      []string `json:"pin,omitempty"`
	Plain     bool     `json:"plain,omitempty"`
}

// A trial checks the lists of one user of a world.
type trial struct {
	*testing.T
	*world
	fixture
	random *rand.Rand
	user   worldUser
}

func (t trial) drawRow(kind string) askedRow {
	anyTitle := func() worldTitle { return oneOf(t.random, t.titles...) }
	row := askedRow{
		Kind: kind, Count: 3 + t.random.IntN(12), Tolerance: oneOf(t.random, 0, 0.1, 0.4),
		Site: oneOf(t.random, "", "", "north", "south"), Country: oneOf(t.random, "", "", "BR"), AgeLimit: oneOf(t.random, 0, 0, 7),
		Genres: someOf(t.random, 0.25, worldGenres), AllGenres: t.random.IntN(2) == 0,
		Exclude: someOf(t.random, 0.5, []string{anyTitle().id, anyTitle().id}),
		Pins:    someOf(t.random, 0.3, []string{anyTitle().id, anyTitle().entry(), anyTitle().id}),
	}
	if kind == "related" {
		row.Title, row.By = anyTitle().id, oneOf(t.random, "", "similarity")
	}
	return row
}

// allows says whether a title meets the row's and the user's rules, whatever the user has seen.
func (t trial) allows(row askedRow, title worldTitle) bool {
	shared := slices.DeleteFunc(slices.Clone(row.Genres), func(genre string) bool { return !slices.Contains(title.genres, genre) })
	return title.resolutions[0] <= t.user.device && title.minAge <= cmp.Or(row.AgeLimit, t.user.ageLimit) &&
		(len(title.countries) == 0 || slices.Contains(title.countries, cmp.Or(row.Country, t.user.country))) &&
		(len(shared) == len(row.Genres) || len(shared) > 0 && !row.AllGenres) &&
		!slices.Contains(row.Exclude, title.id) && (row.Title == "" || t.title(row.Title).entry() != title.entry())
}

// eligible returns the ids that a row may hold beside the entries shown: its pins, and the others.
func (t trial) eligible(row askedRow, shown map[string]bool) (pins, others []string) {
	taken := maps.Clone(shown)
	take := func(ids *[]string, title worldTitle, ok bool) {
		if ok && !taken[title.entry()] && t.allows(row, title) {
			*ids, taken[title.entry()] = append(*ids, title.id), true
		}
	}
	for _, pin := range row.Pins {
		if strings.HasPrefix(pin, "show") {
			title, ok := t.toPlay(t.user, pin)
			take(&pins, title, ok)
		} else {
			take(&pins, t.title(pin), true)
		}
	}
	if row.Kind == "continue" {
		for _, mark := range t.bookmarks(t.user) {
			take(&others, mark.title, true)
		}
		return pins, others
	}
	for _, title := range t.titles {
		now, ok := t.toPlay(t.user, title.entry())
		take(&others, now, ok)
	}
	return pins, others
}

func (t trial) askPage(rows ...askedRow) []lists.PageRow {
	body, err := json.Marshal(map[string]any{"user_id": t.user.id, "rows": rows})
	check(t, err)
	return t.page(t, string(body)).Rows
}

// askRoute asks for a row at its own route. A related one has an answer of another form, which shares the items' names.
func (t trial) askRoute(row askedRow) lists.Answer {
	query := url.Values{
		"user": {t.user.id}, "title": {row.Title}, "by": {row.By}, "n": {fmt.Sprint(row.Count)}, "offset": {fmt.Sprint(row.Offset)},
		"tolerance": {fmt.Sprint(row.Tolerance)}, "site": {row.Site}, "country": {row.Country},
		"genre": row.Genres, "all_genres": {fmt.Sprint(row.AllGenres)}, "exclude": row.Exclude, "pin": row.Pins,
	}
	if row.AgeLimit > 0 {
		query.Set("age_limit", fmt.Sprint(row.AgeLimit))
	}
	return decode[lists.Answer](t, t.do(http.MethodGet, "/"+row.Kind+"?"+query.Encode()), http.StatusOK)
}

// preferences returns the score of each title that is open to a row, at its best rendition.
func (t trial) preferences(row askedRow) map[string]float64 {
	row.Count, row.Offset, row.Pins, row.Plain = plans.MaxCount, 0, nil, true
	scores := map[string]float64{}
	for _, item := range t.askPage(row)[0].Items {
		scores[item.TitleID] = item.Score
	}
	return scores
}

// worth weighs each slot as the plan's policy does.
func (t trial) worth(scores []float64) (sum float64) {
	for slot, score := range scores {
		sum += score * math.Pow(float64(slot+1), -t.plan.PositionDecay)
	}
	return sum
}

// checkRow holds a row to what the entries shown have left open, and adds its own to them.
// Scores is nil for a row that does not go by a tolerance.
func (t trial) checkRow(row askedRow, answer lists.Answer, scores map[string]float64, shown map[string]bool) {
	pins, others := t.eligible(row, shown)
	ids, pinned := titleIDs(answer), min(len(pins), row.Count)
	if len(ids) != min(row.Count, len(pins)+len(others)) || !slices.Equal(ids[:pinned], pins[:pinned]) {
		t.Fatalf("%s %+v: got %v of the pins %v and %v", t.user.id, row, ids, pins, others)
	}
	var got, best []float64
	for i, item := range answer.Items {
		entry := t.title(item.TitleID).entry()
		if shown[entry] || i >= pinned && !slices.Contains(others, item.TitleID) {
			t.Fatalf("%s %+v: %s is not among %v", t.user.id, row, item.TitleID, others)
		}
		shown[entry] = true
		t.checkRendition(row, item)
		if i >= pinned && scores != nil {
			got = append(got, min(item.Score, scores[item.TitleID]))
		}
	}
	for _, id := range others {
		best = append(best, scores[id])
	}
	slices.SortFunc(best, func(a, b float64) int { return cmp.Compare(b, a) })
	if t.worth(got) < (1-row.Tolerance-1e-9)*t.worth(best[:len(got)])-1e-10 {
		t.Errorf("%s %+v: %v is not within the tolerance of %v", t.user.id, row, got, best)
	}
	if row.Kind == "continue" && !slices.Equal(ids[pinned:], others[:len(ids)-pinned]) {
		t.Errorf("%s %+v: got %v, want the order %v", t.user.id, row, ids, others)
	}
}

func (t trial) checkRendition(row askedRow, item lists.Item) {
	site := t.plan.Sites[slices.Index(worldSites, cmp.Or(row.Site, t.user.site))]
	cached := slices.ContainsFunc(site.Cached, func(c plans.Cached) bool { return c.TitleID == item.TitleID && c.Resolution == item.Resolution })
	playable := slices.DeleteFunc(slices.Clone(t.title(item.TitleID).resolutions), func(r int) bool { return r > t.user.device })
	if item.Cached != cached || !slices.Contains(playable, int(item.Resolution)) {
		t.Errorf("%s %+v: got %+v, which is cached: %t", t.user.id, row, item, cached)
	}
	if row.Kind != "continue" {
		return
	}
	resume := 0
	for _, mark := range t.bookmarks(t.user) {
		if mark.title.id == item.TitleID {
			resume = mark.seconds
		}
	}
	if item.ResumeSeconds == nil || *item.ResumeSeconds != resume || int(item.Resolution) != slices.Max(playable) {
		t.Errorf("%s: got %+v, want its best rendition from second %d", t.user.id, item, resume)
	}
}

func (t trial) checkPage(kinds []string) {
	var rows []askedRow
	for range 1 + t.random.IntN(7) {
		rows = append(rows, t.drawRow(oneOf(t.random, kinds...)))
	}
	answers, shown := t.askPage(rows...), map[string]bool{}
	for i, row := range rows {
		if answers[i].Kind != row.Kind {
			t.Errorf("row %d is of the kind %q, want %q", i, answers[i].Kind, row.Kind)
		}
		t.checkRow(row, answers[i].Answer, t.scoresFor(row), shown)
	}
}

func (t trial) scoresFor(row askedRow) map[string]float64 {
	if row.Kind == "continue" {
		return nil
	}
	return t.preferences(row)
}

// checkPaging goes on to the first empty page. Since checkRow holds each page to its length, no title is left by then.
func (t trial) checkPaging(row askedRow, ask func(askedRow) lists.Answer, scores map[string]float64) {
	for shown := map[string]bool{}; ; row.Offset += row.Count {
		answer := ask(row)
		if t.checkRow(row, answer, scores, shown); len(answer.Items) == 0 {
			return
		}
	}
}

// checkTrendingScores needs a device of 480p, on which every rendition has the same interest.
func (t trial) checkTrendingScores(site string) {
	var most float64
	for _, title := range t.titles {
		most = max(most, t.recentPlays(title.entry(), site))
	}
	items := t.askPage(askedRow{Kind: "trending", Count: plans.MaxCount, Site: site, Plain: true})[0].Items
	before, beforeEverywhere := math.Inf(1), math.Inf(1)
	for _, item := range items {
		entry := t.title(item.TitleID).entry()
		plays := t.recentPlays(entry, site)
		if plays > 0 && (math.Abs(item.Score-plays/most) > 1e-6 || before == 0) {
			t.Errorf("at %q, %s has %v of the most plays, and scores %v", site, entry, plays/most, item.Score)
		}
		if before = plays; plays > 0 {
			continue
		}
		everywhere := t.recentPlays(entry, "")
		if everywhere > beforeEverywhere {
			t.Errorf("at %q, %s fills up too late", site, entry)
		}
		beforeEverywhere = everywhere
	}
}

func TestListsAgreeWithBruteForce(t *testing.T) {
	kinds := []string{"recommend", "continue", "trending", "related"}
	for seed, c := range []struct {
		policy joint.Policy
		model  string
		decay  float64
	}{{joint.RAViR, "hybrid", 0}, {joint.Ordered, "hybrid", 0.8}} {
		t.Run(fmt.Sprint(c.policy), func(t *testing.T) {
			random, settings := rand.New(rand.NewPCG(uint64(seed), 18)), plans.Defaults()
			settings.Policy, settings.Model, settings.PositionDecay = c.policy, c.model, c.decay
			w := newWorld(random)
			f := newFixture(t, settings, writeFiles(t, w.files()))
			for number, user := range w.users[:24] {
				one := trial{T: t, world: w, fixture: f, random: random, user: user}
				one.checkPage(kinds)
				if row := one.drawRow(kinds[number%len(kinds)]); row.Kind == "related" {
					one.checkPaging(row, one.askRoute, nil)
					one.checkPaging(row, func(row askedRow) lists.Answer { return one.askPage(row)[0].Answer }, one.scoresFor(row))
				} else {
					one.checkPaging(row, one.askRoute, one.scoresFor(row))
				}
				if user.device == 480 {
					one.checkTrendingScores(oneOf(random, "", "north", "south"))
				}
			}
		})
	}
}
