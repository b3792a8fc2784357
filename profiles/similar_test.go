package profiles_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Each viewer likes titles of one of three circles, and the blockbuster. Genres say nothing of the circles.
func TestSimilarFindsTheCircleAndNotTheBlockbuster(t *testing.T) {
	const circles, size = 3, 10
	const blockbuster, unwatched, unwatchedTwin = circles * size, circles*size + 1, circles*size + 2
	titles := make([]catalog.Title, unwatchedTwin+1)
	for i := range titles {
		titles[i] = catalog.Title{ID: fmt.Sprint(i), Genres: []string{"Drama"}, Renditions: []catalog.Rendition{{Resolution: 480, Size: 1}}}
	}
	titles[unwatched].Genres, titles[unwatchedTwin].Genres = []string{"War"}, []string{"War"}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}
	random, histories := rand.New(rand.NewPCG(1, 2)), make([]profiles.History, 150)
	for u := range histories {
		for title := u % circles * size; title < (u%circles+1)*size; title++ {
			if random.IntN(2) == 0 {
				histories[u] = append(histories[u], profiles.Rated{Title: int32(title), Value: 5})
			}
		}
		histories[u] = append(histories[u], profiles.Rated{Title: blockbuster, Value: 5})
	}
	hybrid, err := profiles.TrainHybrid(t.Context(), c, histories)
	if err != nil {
		t.Fatal(err)
	}
	ranker := profiles.NewRanker(c, hybrid.Model(c), nil)
	for title := range blockbuster {
		similar := ranker.Similar(title, size-1)
		for _, s := range similar {
			if int(s.Title)/size != title/size || int(s.Title) == title || len(similar) != size-1 {
				t.Fatalf("title %d is like %v", title, similar)
			}
		}
	}
	if similar := ranker.Similar(unwatched, size); len(similar) != 1 || similar[0].Title != unwatchedTwin {
		t.Errorf("a title that nobody has watched is like %v", similar)
	}
}
