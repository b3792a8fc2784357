package joint_test

import (
	"context"
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// From a folder in the layout of MovieLens to a cache and each user's list.
func Example_fromFiles() {
	ctx := context.Background()

	var titles []catalog.Title
	ratings := map[string][]profiles.Rating{} // by user
	sink := loaders.Sink{
		Title: func(t catalog.Title) error {
			t.Renditions = catalog.SimulateRenditions(t.ID, 1) // MovieLens has no sizes.
			titles = append(titles, t)
			return nil
		},
		Rating: func(r profiles.Rating) error {
			ratings[r.UserID] = append(ratings[r.UserID], r)
			return nil
		},
	}
	if _, err := loaders.Load(ctx, []string{"testdata/example"}, sink, loaders.Options{}); err != nil {
		log.Fatal(err)
	}
	c, err := catalog.New(titles)
	if err != nil {
		log.Fatal(err)
	}

	users := slices.SortedFunc(maps.Keys(ratings), catalog.CompareIDs)
	var viewers []joint.Viewer
	for _, id := range users {
		profile := profiles.Profile{Ratings: profiles.NewHistory(c, ratings[id])}
		viewers = append(viewers, joint.Viewer{Profile: profile, Device: 1080, Weight: 0.6, Tolerance: 0.1})
	}

	ranker := profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	audience, err := joint.NewAudience(ctx, ranker, viewers, joint.Lists{Count: 1})
	if err != nil {
		log.Fatal(err)
	}
	plan, err := audience.Plan(ctx, joint.Options{Policy: joint.RAViR, Capacity: 10e9})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%s cached, for a modelled hit rate of %.2f\n", catalog.FormatSize(plan.Used), plan.HitRate)
	for u, list := range plan.Lists {
		for _, item := range list.Items {
			fmt.Printf("user %s: %s at %s, cached %v\n", users[u], c.Titles()[item.Title].Name, c.Rendition(item.Rendition).Resolution, item.Cached)
		}
	}
	// Output:
	// 9.5GB cached, for a modelled hit rate of 0.53
	// user 1: Two Umbrellas at 1080p, cached true
	// user 2: Two Umbrellas at 1080p, cached true
	// user 3: Harbour Lights at 1080p, cached false
}
