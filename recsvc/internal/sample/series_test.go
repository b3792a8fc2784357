package sample

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

func TestViewersFollowSeriesWithinTheRules(t *testing.T) {
	size := Size{Users: 300, Titles: 400, Plays: 9000, Series: 30, Rules: true, Sites: 2, Days: 2}
	dir := generate(t, size, 1)
	titles, users := map[string]catalog.Title{}, map[string]profiles.User{}
	_, err := loaders.Load(t.Context(), []string{dir}, loaders.Sink{
		Title: func(title catalog.Title) error { titles[title.ID] = title; return nil },
		User:  func(user profiles.User) error { users[user.ID] = user; return nil },
	}, loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{}
	for user, plays := range readPlays(t, dir) {
		latest := map[string]profiles.Play{} // by series
		for _, p := range plays {
			title := titles[p.TitleID]
			if !users[user].Clearance().Allows(&title) || int(*p.Seconds) > title.Duration {
				t.Fatalf("user %+v has the play %+v of %+v", users[user], p, title)
			}
			if title.Series == "" {
				counts["film"]++
				continue
			}
			before, underWay := latest[title.Series]
			was := titles[before.TitleID]
			switch follows := title.Season == was.Season && title.Episode == was.Episode+1 || title.Season == was.Season+1 && title.Episode == 1; {
			case underWay && int(*before.Seconds) < was.Duration && title.ID == was.ID:
				counts["resumed"]++
			case !follows:
				t.Fatalf("user %s plays %+v after %+v", user, title, was)
			case !underWay:
				counts["begun"]++
			case p.Time-before.Time < 60*60:
				counts["binged"]++
			default:
				counts["on a later day"]++
			}
			latest[title.Series] = p
		}
	}
	total := 0
	for _, count := range counts {
		total += count
	}
	if len(counts) != 5 || total != size.Plays || counts["film"] > total/3 {
		t.Errorf("got the plays %v", counts)
	}
}

// Figures in the docs come from samples without series and rules, so those must not change.
func TestSampleOfFilmsStaysTheSame(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("other processors fuse multiplications and additions, and so may draw other numbers")
	}
	size := Size{Users: 40, Titles: 60, Ratings: 500, Plays: 800, Sites: 2, Days: 3, Drift: UsualDrift}
	dir, sum := generate(t, size, 1), sha256.New()
	for _, output := range size.outputs() {
		content, err := os.ReadFile(filepath.Join(dir, output.name))
		if err != nil {
			t.Fatal(err)
		}
		sum.Write(content)
	}
	if got := fmt.Sprintf("%.8x", sum.Sum(nil)); got != "e6413462d02ae44f" {
		t.Errorf("the files have the checksum %s", got)
	}
}
