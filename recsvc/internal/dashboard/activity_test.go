package dashboard_test

import (
	"fmt"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

func TestAServiceWithPlaysAndNoRatings(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 200, Plays: 1500, Sites: 2, Capacity: 300e9}, 1))
	s := newServer(t, api.Access{}, dir)
	s.refresh(`{}`)

	p := s.open("viewer?user=3")
	latest := get[struct{ Plays []profiles.Play }](s, "/users/3/plays?latest=true&limit=5").Plays
	if len(latest) != 5 {
		t.Fatalf("the user's latest plays are %+v", latest)
	}
	p.showsRows(`[aria-label="Latest plays"] tbody tr`, rowsOf(latest, func(play profiles.Play) []string {
		return []string{fmt.Sprintf("Sample %s: ", play.TitleID), "2024"}
	}))
	p.shows("#activity", "No ratings")
	p.shows("#users", "plays")
	rated := expectHome(s, p, "user=3")["picks"].Items[0]
	p.click("#picks-aware-1-rate-4")
	p.showsRows(`[aria-label="Latest ratings"] tbody tr`, [][]string{{rated.Title, "4"}})
	p.settle()
	p.audit()

	for _, page := range []string{"overview", "cache", "what-if"} {
		p.visit(page)
		p.settle()
		p.hides(".failure")
	}
}
