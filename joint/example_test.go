package joint_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// Two viewers have different favourites, and the cache has room for one title.
// The joint plan holds the one that is nearly as good for both.
func Example() {
	film := func(id string, genres ...string) catalog.Title {
		return catalog.Title{ID: id, Genres: genres, Renditions: []catalog.Rendition{{Resolution: 1080, Size: 4e9}}}
	}
	c, err := catalog.New([]catalog.Title{film("comedy", "Comedy"), film("drama", "Drama"), film("dramedy", "Comedy", "Drama")})
	if err != nil {
		log.Fatal(err)
	}
	fanOf := func(id string) joint.Viewer {
		history := profiles.NewHistory(c, []profiles.Rating{{TitleID: id, Value: 5}})
		return joint.Viewer{Profile: profiles.Profile{Ratings: history}, Device: 1080, Weight: 0.6, Tolerance: 0.3}
	}

	ctx, ranker := context.Background(), profiles.NewRanker(c, profiles.NewGenreModel(c), nil)
	audience, err := joint.NewAudience(ctx, ranker, []joint.Viewer{fanOf("comedy"), fanOf("drama")}, joint.Lists{Count: 1, IncludeSeen: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, policy := range []joint.Policy{joint.Blind, joint.RAViR} {
		plan, err := audience.Plan(ctx, joint.Options{Policy: policy, Capacity: 4e9})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: hit rate %.2f\n", policy, plan.HitRate)
	}
	// Output:
	// blind: hit rate 0.42
	// ravir: hit rate 0.77
}
