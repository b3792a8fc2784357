package dashboard_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
)

// expectLists holds the page to GET /recommend with a query, and returns the cache-aware list.
func expectLists(s *server, p *tab, query string) list {
	s.t.Helper()
	plain, aware := get[list](s, "/recommend?plain=true&"+query), get[list](s, "/recommend?"+query)
	for name, want := range map[string]list{"plain": plain, "aware": aware} {
		cached := 0
		p.showsRows("#"+name+"-list li", rowsOf(want.Items, func(r rendition) []string {
			source := "From origin"
			if r.Cached {
				source = "Cached"
				cached++
			}
			return []string{r.Title, r.Resolution, fixed(r.Score, 3), source}
		}))
		p.shows("#"+name+"-cached", fmt.Sprintf("%d of %d", cached, len(want.Items)))
	}
	p.shows("#distortion", percent(aware.Distortion, 1))
	p.settle()
	return aware
}

func expectProfile(s *server, p *tab, user string) {
	s.t.Helper()
	type genre struct {
		Genre string
		Share float64
	}
	profile := get[struct {
		Genres []genre `json:"genre_profile"`
	}](s, "/users/"+user).Genres
	p.showsRows("#profile li", rowsOf(profile[:min(len(profile), 8)], func(g genre) []string { return []string{g.Genre, percent(g.Share, 0)} }))
}

func TestViewerFollowsEachChoice(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("viewer")
	shown := expectLists(s, p, "user=1")
	expectProfile(s, p, "1")
	changesTo := func(query string) {
		t.Helper()
		before := shown
		if shown = expectLists(s, p, query); slices.Equal(shown.Items, before.Items) {
			t.Errorf("%s gives the same list as the choice before, so it proves nothing", query)
		}
	}

	p.click("#users-next")
	p.click(`#users button[value="7"]`)
	changesTo("user=7")
	p.fill("#user-search", "42")
	p.showsRows("#users .choices button", [][]string{{"42"}})
	p.click(`#users button[value="42"]`)
	changesTo("user=42")
	expectProfile(s, p, "42")

	p.choose("#device", "480p")
	changesTo("user=42&max_resolution=480p")
	away := firstSite
	if get[struct{ Site string }](s, "/recommend?user=42").Site == away {
		away = secondSite
	}
	p.choose("#site", away)
	query := "user=42&max_resolution=480p&site=" + away
	changesTo(query)
	p.choose("#n", "20") // A short list may be all cached, which leaves the tolerance nothing to change.
	query += "&n=20"
	changesTo(query)
	p.choose("#tolerance", "0")
	changesTo(query + "&tolerance=0")
	p.choose("#tolerance", "0.5")
	changesTo(query + "&tolerance=0.5")
	p.shows("#tolerance-value", "50%")

	p.do(chromedp.Reload()) // The address keeps the choices.
	expectLists(s, p, query+"&tolerance=0.5")
}

func TestViewerRatesATitleAndTheListChanges(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("viewer?user=3")
	before := expectLists(s, p, "user=3")
	rated := before.Items[0]

	p.click("#aware-list-1-rate-4")
	p.shows("#rating-status", "4 of 5", rated.Title)
	if got := get[struct{ Rating float64 }](s, "/users/3/ratings/"+rated.TitleID); got.Rating != 4 {
		t.Errorf("the stored rating is %v, want 4", got.Rating)
	}
	expectLists(s, p, "user=3")
	expectProfile(s, p, "3")
	p.hides(`#lists [data-title="` + rated.TitleID + `"]`)

	p.click("#rating-undo")
	p.shows("#rating-status", "removed")
	if after := expectLists(s, p, "user=3"); !slices.Equal(after.Items, before.Items) {
		t.Errorf("after the undo the list is %v, want %v", after.Items, before.Items)
	}

	p.expectRefusals(http.StatusNotFound)
	p.enter("#user-search", "stranger")
	p.shows("#users", "No user matches")
	p.shows("#lists", "knows nothing of this user")
	p.shows("#profile", "No profile yet")
	expectLists(s, p, "user=stranger")
}
