package dashboard_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"
)

// card is an item of a row of POST /page.
type card struct {
	TitleID                   string `json:"title_id"`
	Title, Series, Resolution string
	Season, Episode           int
	Resume                    *int `json:"resume_seconds"`
	Score                     float64
	Cached                    bool
}

type homeRow struct {
	Distortion float64
	Items      []card
}

// home has the rows of a page, by the ids that the viewer gives them.
type home map[string]homeRow

func (h home) cards() (all []card) {
	for _, row := range h {
		all = append(all, row.Items...)
	}
	return all
}

func (h home) find(titleID string) (card, bool) {
	all := h.cards()
	if i := slices.IndexFunc(all, func(c card) bool { return c.TitleID == titleID }); i >= 0 {
		return all[i], true
	}
	return card{}, false
}

func countCached(cards []card) (n int) {
	for _, c := range cards {
		if c.Cached {
			n++
		}
	}
	return n
}

func cachedOf(cards []card) string { return fmt.Sprintf("%d of %d", countCached(cards), len(cards)) }

// outline asks for a row.
type outline struct {
	id, heading string

	Kind    string   `json:"kind"`
	TitleID string   `json:"title_id,omitempty"`
	By      string   `json:"by,omitempty"`
	Genre   []string `json:"genre,omitempty"`
}

// stranger is a user of whom nothing is stored.
const stranger = "stranger"

// outlineHome returns the rows that the manual promises a user.
func outlineHome(s *server, user string) []outline {
	s.t.Helper()
	rows := []outline{
		{id: "continue", heading: "Continue watching", Kind: "continue"},
		{id: "picks", heading: "Top picks", Kind: "recommend"},
		{id: "trending", heading: "Trending now", Kind: "trending"},
	}
	if user == stranger {
		return rows
	}
	if id := likedLately(s, user); id != "" {
		title := get[card](s, "/titles/"+url.PathEscape(id))
		rows = append(rows, outline{id: "related", heading: "More like " + cmp.Or(title.Series, title.Title), Kind: "related", TitleID: id, By: "similarity"})
	}
	genres := genreProfile(s, user)
	for i, g := range genres[:min(len(genres), 2)] {
		rows = append(rows, outline{id: fmt.Sprint("genre-", i+1), heading: g.Genre + " for you", Kind: "recommend", Genre: []string{g.Genre}})
	}
	return rows
}

// likedLately returns the newest of a user's five latest plays and ratings that is not among those rated below 3.5.
func likedLately(s *server, user string) (titleID string) {
	s.t.Helper()
	type event struct {
		TitleID   string `json:"title_id"`
		Timestamp int64
		Rating    float64
	}
	newestFirst := func(a, b event) int { return cmp.Compare(b.Timestamp, a.Timestamp) }
	plays := get[struct{ Plays []event }](s, "/users/"+url.PathEscape(user)+"/plays?latest=true&limit=5").Plays
	ratings := get[struct{ Ratings []event }](s, "/users/"+url.PathEscape(user)+"/ratings?limit=1000").Ratings
	slices.SortStableFunc(ratings, newestFirst)
	ratings = ratings[:min(len(ratings), 5)]
	for _, e := range slices.SortedStableFunc(slices.Values(slices.Concat(plays, ratings)), newestFirst) {
		if !slices.ContainsFunc(ratings, func(r event) bool { return r.TitleID == e.TitleID && r.Rating < 3.5 }) {
			return e.TitleID
		}
	}
	return ""
}

// askHome returns the answer of POST /page to a query such as "user=1&n=5".
func askHome(s *server, query url.Values, rows []outline, plain bool) home {
	s.t.Helper()
	body, err := json.Marshal(struct {
		User      string      `json:"user_id"`
		Device    string      `json:"max_resolution,omitempty"`
		Site      string      `json:"site,omitempty"`
		Country   string      `json:"country,omitempty"`
		AgeLimit  json.Number `json:"age_limit,omitempty"`
		Count     json.Number `json:"n,omitempty"`
		Tolerance json.Number `json:"tolerance,omitempty"`
		Plain     bool        `json:"plain"`
		Rows      []outline   `json:"rows"`
	}{
		query.Get("user"), query.Get("max_resolution"), query.Get("site"), query.Get("country"),
		json.Number(query.Get("age_limit")), json.Number(query.Get("n")), json.Number(query.Get("tolerance")), plain, rows,
	})
	check(s.t, err)
	page := home{}
	for i, row := range ask[struct{ Rows []homeRow }](s, http.MethodPost, "/page", string(body)).Rows {
		page[rows[i].id] = row
	}
	return page
}

// texts returns what a card must show. Other is the page that it is compared with, and alone the mark of a title that is not there.
func (c card) texts(other home, alone string) []string {
	texts := []string{c.Title, c.Resolution, "From origin"}
	if c.Cached {
		texts[2] = "Cached"
	}
	if c.Series != "" {
		texts = append(texts, c.Series, fmt.Sprintf("S%d E%d", c.Season, c.Episode))
	}
	switch {
	case c.Resume == nil:
		texts = append(texts, "score "+fixed(c.Score, 3))
	case *c.Resume == 0:
		texts = append(texts, "Up next")
	default:
		at := time.Unix(int64(*c.Resume), 0).UTC()
		clock := at.Format("4:05")
		if at.Hour() > 0 {
			clock = at.Format("3:04:05")
		}
		texts = append(texts, "Resume at "+clock)
	}
	if _, shared := other.find(c.TitleID); !shared {
		texts = append(texts, alone)
	}
	return texts
}

// expectHome holds the rows in view to POST /page with a query, and returns the cache-aware page.
func expectHome(s *server, p *tab, rawQuery string) home {
	s.t.Helper()
	query, err := url.ParseQuery(rawQuery)
	check(s.t, err)
	rows := outlineHome(s, query.Get("user"))
	aware, plain := askHome(s, query, rows, false), askHome(s, query, rows, true)
	rows = slices.DeleteFunc(rows, func(row outline) bool { return len(aware[row.id].Items)+len(plain[row.id].Items) == 0 })
	p.showsRows("#home h2", rowsOf(rows, func(row outline) []string { return []string{row.heading} }))

	showsPlain := len(p.texts("#view-both:checked")) > 0
	distortion := 0.0
	for _, row := range rows {
		served, best := aware[row.id].Items, plain[row.id].Items
		distortion = max(distortion, aware[row.id].Distortion)
		p.showsRows("#"+row.id+"-aware li", rowsOf(served, func(c card) []string { return c.texts(plain, "Swapped in") }))
		if row.id == "continue" {
			continue
		}
		p.showsRows("#row-"+row.id+" .meters > div", [][]string{{"Plain", cachedOf(best)}, {"Cache-aware", cachedOf(served)}})
		if showsPlain {
			p.showsRows("#"+row.id+"-plain li", rowsOf(best, func(c card) []string { return c.texts(aware, "Swapped out") }))
		}
	}
	p.shows("#plain-cached", cachedOf(plain.cards()))
	p.shows("#aware-cached", cachedOf(aware.cards()))
	p.shows("#distortion", percent(distortion, 1))
	p.settle()
	return aware
}
