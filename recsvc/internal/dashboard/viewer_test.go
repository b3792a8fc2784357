package dashboard_test

import (
	"net/http"
	"net/url"
	"reflect"
	"testing"

	"github.com/chromedp/chromedp"
)

type genre struct {
	Genre string
	Share float64
}

func genreProfile(s *server, user string) []genre {
	s.t.Helper()
	return get[struct {
		Genres []genre `json:"genre_profile"`
	}](s, "/users/"+url.PathEscape(user)).Genres
}

func expectProfile(s *server, p *tab, user string) {
	s.t.Helper()
	profile := genreProfile(s, user)
	p.showsRows("#profile li", rowsOf(profile[:min(len(profile), 8)], func(g genre) []string { return []string{g.Genre, percent(g.Share, 0)} }))
}

func TestViewerFollowsEachChoice(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("viewer?user=1")
	p.hides("#picks-plain")
	p.click("#view-plain")
	p.shows("#picks-plain")
	p.hides("#picks-aware")
	p.click("#view-both")
	shown := expectHome(s, p, "user=1")
	expectProfile(s, p, "1")
	changesTo := func(query string) {
		t.Helper()
		before := shown
		if shown = expectHome(s, p, query); reflect.DeepEqual(shown, before) {
			t.Errorf("%s gives the same page as the choice before, so it proves nothing", query)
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
	p.shows("#view-both:checked")
	expectHome(s, p, query+"&tolerance=0.5")
}

func TestViewerRatesATitleAndTheListChanges(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("viewer?user=3")
	before := expectHome(s, p, "user=3")
	rated := before["picks"].Items[0]

	p.click("#picks-aware-1-rate-4")
	p.shows("#viewer-status", "4 of 5", rated.Title)
	if got := get[struct{ Rating float64 }](s, "/users/3/ratings/"+rated.TitleID); got.Rating != 4 {
		t.Errorf("the stored rating is %v, want 4", got.Rating)
	}
	expectHome(s, p, "user=3")
	expectProfile(s, p, "3")
	p.hides(`#lists [data-title="` + rated.TitleID + `"]`)

	p.click("#rating-undo")
	p.shows("#viewer-status", "removed")
	if after := expectHome(s, p, "user=3"); !reflect.DeepEqual(after, before) {
		t.Errorf("after the undo the page is %v, want %v", after, before)
	}

	p.expectRefusals(http.StatusNotFound)
	p.enter("#user-search", stranger)
	p.shows("#users", "No user matches")
	p.shows("#lists", "knows nothing of this user")
	p.shows("#profile", "No profile yet")
	expectHome(s, p, "user="+stranger)
}
