package sample

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

func TestSitesShareTheCapacityAndTheUsers(t *testing.T) {
	size := Size{Users: 600, Titles: 20, Ratings: 600, Sites: 3, Capacity: 200e9}
	var network catalog.Network
	users := map[string]int{}
	_, err := loaders.Load(t.Context(), []string{generate(t, size, 1)}, loaders.Sink{
		Network: func(n catalog.Network) error { network = n; return nil },
		User:    func(u profiles.User) error { users[u.Sites[0]]++; return nil },
	}, loaders.Options{})
	if err != nil || len(network.Sites) != 3 {
		t.Fatalf("got %+v, %v", network, err)
	}
	a, b, c := network.Sites[0], network.Sites[1], network.Sites[2]
	if a.Capacity()+b.Capacity()+c.Capacity() != size.Capacity || a.Capacity() <= b.Capacity() || len(a.Servers) != 3 || len(b.Servers) != 2 {
		t.Errorf("got %+v", network)
	}
	if users[a.Name]+users[b.Name]+users[c.Name] != size.Users || users[a.Name] <= users[c.Name] {
		t.Errorf("users by site: %v", users)
	}
}

// Over a week the rhythm cancels, so the log of a title's views moves by its walk and by Poisson noise.
func TestDriftIsTheDailyDeviationOfLogViews(t *testing.T) {
	for _, drift := range []float64{0.1, 0.2} {
		size := Size{Users: 1, Titles: 2000, Ratings: 2000, Days: 8, Drift: drift}
		const first, last = "2024-12-24", "2024-12-31"
		views := map[string]map[string]float64{first: {}, last: {}}
		_, err := loaders.Load(t.Context(), []string{generate(t, size, 1)}, loaders.Sink{Views: func(v catalog.Views) error {
			if day := views[v.Day.String()]; day != nil {
				day[v.TitleID] += float64(v.Count)
			}
			return nil
		}}, loaders.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var moves []float64
		for id, before := range views[first] {
			if before > 100 {
				moves = append(moves, math.Log(views[last][id]/before))
			}
		}
		slices.Sort(moves)
		const quartilesApart = 1.349 // standard deviations
		got := (stat.Quantile(0.75, stat.Empirical, moves, nil) - stat.Quantile(0.25, stat.Empirical, moves, nil)) / quartilesApart / math.Sqrt(7)
		if math.Abs(got-drift) > 0.15*drift {
			t.Errorf("drift %g: measured %g on %d titles", drift, got, len(moves))
		}
	}
}
