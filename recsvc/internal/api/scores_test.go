package api

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func TestAnswersAreTheListsExportedForGivenScores(t *testing.T) {
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.Effort = "genre", 40e9, 0.1
	f := newFixture(t, settings, writeSample(t))

	// Users 1 to 10 have no scores; users above 80 and titles above 150 are not in the store.
	random, rows := rand.New(rand.NewPCG(1, 2)), []string{"userId,movieId,score"}
	for range 2000 {
		rows = append(rows, fmt.Sprintf("%d,%d,%d", 11+random.IntN(80), 1+random.IntN(160), random.IntN(100)))
	}
	scores, err := dataset.LoadScores(t.Context(), writeFiles(t, map[string]string{"scores.csv": strings.Join(rows, "\n")}))
	check(t, err)
	settings.Model = models.Given

	lists := f.addPlan(t, refresh.Job{Settings: settings, Scores: scores}).Sites[0].Recommendations
	if len(lists) != 90 {
		t.Fatalf("got lists for %d users, want 90", len(lists))
	}
	for _, want := range lists {
		answer := f.recommend(t, "user="+want.UserID)
		var got []plans.Item
		for _, item := range answer.Items {
			got = append(got, plans.Item{TitleID: item.TitleID, Resolution: item.Resolution, Cached: item.Cached})
		}
		if len(got) == 0 || !slices.Equal(got, want.Items) || answer.Personalized != (scores[want.UserID] != nil) {
			t.Errorf("user %s: got %+v, want %v", want.UserID, answer, want.Items)
		}
	}
}
