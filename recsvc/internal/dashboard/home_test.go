package dashboard_test

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/recsvc/recsvc/recsvc/internal/api"
)

// seriesServer adds to the sample a series and a film with markup in their names. Ana, who is
// in Brazil, is partway through the series' second episode, and before that left the film.
func seriesServer(t *testing.T) *server {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"movies.csv": "movieId,title,genres,series,season,episode,duration_seconds,min_age,countries\n" +
			"e1,Pilot,Drama,Saga " + markup + ",1,1,1500,,BR|PT\n" +
			"e2,Second " + markup + ",Drama,Saga " + markup + ",1,2,1500,,BR|PT\n" +
			"e3,Return,Drama,Saga " + markup + ",2,1,1500,,BR|PT\n" +
			"film,Film " + markup + ",Horror,,,,7200,16,\n",
		"renditions.csv": "movieId,resolution,size_bytes\ne1,480p,400000000\ne2,480p,400000000\ne3,480p,400000000\nfilm,480p,900000000\n",
		"users.csv":      "userId,max_resolution,site,country,age_limit\nana,1080p," + firstSite + ",BR,18\n",
		"plays.csv":      "userId,movieId,timestamp,seconds\nana,film,1700000000,3725\nana,e1,1700100000,1500\nana,e2,1700200000,605\n",
	} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	s := newServer(t, api.Access{}, writeSample(t), dir)
	s.refresh(`{"count": 10}`)
	return s
}

func playCount(s *server, user string) int {
	s.t.Helper()
	return get[struct {
		Plays int `json:"play_count"`
	}](s, "/users/"+url.PathEscape(user)).Plays
}

func TestPlayingMovesTheHomePageOn(t *testing.T) {
	t.Parallel()
	s := seriesServer(t)
	p := s.open("viewer?user=ana&view=both")
	expectHome(s, p, "user=ana")
	p.showsRows("#continue-aware li", [][]string{{"Saga", "S1 E2", "Resume at 10:05"}, {"Film", "Resume at 1:02:05"}})
	p.shows(`#continue-aware progress[value="605"][max="1500"]`)
	p.showsAsText("#continue-aware li:first-child strong", "#continue-aware .episode", "#continue-aware li:last-child strong", "#row-related h2")
	p.audit()

	p.click("#continue-aware-1-play")
	p.shows("#viewer-status", "played", "S1 E2")
	p.showsAsText("#viewer-status")
	p.showsRows("#continue-aware li", [][]string{{"Saga", "S2 E1"}, {"Film"}})
	expectHome(s, p, "user=ana")

	p.press(kb.Enter) // The focus is on the next episode.
	p.shows("#viewer-status", "S2 E1")
	p.showsRows("#continue-aware li", [][]string{{"Film"}})

	picked := expectHome(s, p, "user=ana")["picks"].Items[0]
	p.click("#picks-aware-1-play")
	p.hides(`#home [data-title="` + picked.TitleID + `"]`)
	expectHome(s, p, "user=ana")
	if got := playCount(s, "ana"); got != 6 {
		t.Errorf("three presses took ana from 3 plays to %d", got)
	}
	p.click("#viewer-status-close")
	p.hides(".toast .notice")
}

func TestViewerTriesACountryAndAnAgeLimit(t *testing.T) {
	t.Parallel()
	s := seriesServer(t)
	p := s.open("viewer?user=ana")
	p.shows(`#country[placeholder="Own (BR)"]`)
	p.shows("#age-limit", "Own (18)")

	p.fill("#country", "us")
	p.showsRows("#continue-aware li", [][]string{{"Film"}})
	expectHome(s, p, "user=ana&country=US")
	p.choose("#age-limit", "0")
	p.hides("#row-continue")
	expectHome(s, p, "user=ana&country=US&age_limit=0")
	p.fill("#country", "PT")
	p.showsRows("#continue-aware li", [][]string{{"Saga"}})
	p.do(chromedp.Reload()) // The address keeps the choices.
	expectHome(s, p, "user=ana&country=PT&age_limit=0")

	p.expectRefusals(http.StatusBadRequest)
	p.fill("#country", "1!")
	p.shows("#lists [role=alert]", "1!", "two-letter code")
	p.visit("viewer?user=ana&age_limit=old")
	p.shows("#lists [role=alert]", "age_limit", "not a number")
}

func TestATitleNewerThanThePlanCostsNoOtherRow(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	ask[struct{}](s, http.MethodPut, "/titles/new", `{"title": "New", "renditions": [{"resolution": "480p", "size_bytes": 1000}]}`)
	ask[struct{}](s, http.MethodPost, "/plays", `[{"user_id": "3", "title_id": "new"}]`)
	p := newTab(t, s.url+"/")
	p.expectRefusals(http.StatusNotFound)
	p.visit("viewer?user=3")
	p.shows("#picks-aware li")
	p.shows("#genre-1-aware li")
}

func TestAPlayOnRealDataIsConfirmedOnce(t *testing.T) {
	t.Parallel()
	dir := writeSample(t)
	rewrite(t, dir, "movies.csv", "Sample ", "Title ")
	s := newServer(t, api.Access{}, dir)
	s.refresh(`{}`)
	before := playCount(s, "3")
	p := s.open("viewer?user=3")

	p.click("#picks-aware-1-play")
	p.click("#confirm-no")
	p.hides("#confirm")
	p.click("#picks-aware-1-play")
	p.click("#confirm-yes")
	p.shows("#viewer-status", "played")
	next := expectHome(s, p, "user=3")["picks"].Items[0]
	p.click("#picks-aware-1-play")
	p.hides(`#home [data-title="` + next.TitleID + `"]`)
	if got := playCount(s, "3") - before; got != 2 {
		t.Errorf("one play was called off and two were made, and %d are stored", got)
	}
}

func TestAShelfKeepsItsPlace(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("viewer?user=3&n=10")
	inView := func(selector string) {
		t.Helper()
		await(t, func() string {
			return call[string](p, `selector => {
				const button = document.querySelector(selector), box = button.getBoundingClientRect();
				const shelf = button.closest("ol").getBoundingClientRect();
				return box.left >= shelf.left && box.right <= shelf.right ? "" : selector + " is out of view";
			}`, selector)
		})
	}
	focusIsOn := func(selector string) {
		t.Helper()
		if !p.focused(selector) {
			t.Fatalf("the focus is not on %s", selector)
		}
		inView(selector)
	}

	p.tabTo("#picks-aware-1-play")
	p.press(kb.End + kb.ArrowLeft)
	focusIsOn("#picks-aware-9-play")
	p.press(kb.Enter)
	p.shows("#viewer-status", "played")
	focusIsOn("#picks-aware-9-play")
	p.press(kb.Tab)
	focusIsOn("#picks-aware-9-rate-1")
	p.press(kb.Tab)
	if !p.focused("#row-picks + .row li:first-child .play") {
		t.Error("Tab does not go on to the next row")
	}

	p.click("#picks-aware-back")
	inView("#picks-aware-2-play")
}

func TestViewerOpensOnAUserForWhomTheCacheMatters(t *testing.T) {
	t.Parallel()
	s := newServer(t, api.Access{}, writeSample(t))
	opensOn := func() (user string, pages int) {
		p := s.open("viewer")
		user = call[string](p, `() => new URLSearchParams(location.hash.split("?")[1]).get("user")`)
		expectHome(s, p, "user="+user)
		return user, len(slices.DeleteFunc(p.requested(), func(address string) bool { return !strings.HasSuffix(address, "/page") }))
	}

	s.refresh(`{"count": 10}`)
	user, _ := opensOn()
	query, rows := url.Values{"user": {user}}, outlineHome(s, user)
	aware, plain := askHome(s, query, rows, false)["picks"].Items, askHome(s, query, rows, true)["picks"].Items
	if countCached(aware) <= countCached(plain) {
		t.Errorf("user %s has %s picks cached, and %s without regard for the cache", user, cachedOf(aware), cachedOf(plain))
	}

	// With room for nothing the cache matters to nobody, and the search must give up.
	ask[struct{}](s, http.MethodPut, "/network", fmt.Sprintf(
		`{"sites": [{"name": %q, "servers": [{"name": "a", "capacity_bytes": 1}]}, {"name": %q, "servers": [{"name": "b", "capacity_bytes": 1}]}]}`, firstSite, secondSite))
	s.refresh(`{}`)
	const usersTried = 8
	if _, pages := opensOn(); pages != 2*usersTried+2 {
		t.Errorf("the viewer asked for %d pages, want two for each of %d users and two to show", pages, usersTried)
	}
}
