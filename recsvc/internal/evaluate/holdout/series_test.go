package holdout

import (
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

func TestRankingJudgesNewSeriesWithinTheRules(t *testing.T) {
	c, err := catalog.New([]catalog.Title{
		{ID: "0", Name: "barred", Countries: []string{"BR"}},
		{ID: "1", Name: "a1", Series: "a", Episode: 1}, {ID: "2", Name: "a2", Series: "a", Episode: 2}, {ID: "3", Name: "a3", Series: "a", Episode: 3},
		{ID: "4", Name: "b1", Series: "b", Episode: 1}, {ID: "5", Name: "b2", Series: "b", Episode: 2}, {ID: "6", Name: "b3", Series: "b", Episode: 3},
	})
	if err != nil {
		t.Fatal(err)
	}
	var user dataset.User
	for _, title := range []int32{0, 2, 3, 5, 6} {
		user.Ratings = append(user.Ratings, profiles.Rated{Title: title, Value: 5})
	}
	parts := divideBy(&dataset.Dataset{Catalog: c, Users: []dataset.User{user}}, func(profiles.History) func(profiles.Rated) bool {
		return func(r profiles.Rated) bool { return r.Title != 2 }
	})
	// Series b is all that can be listed, and all that is new and allowed of what is held out.
	row, err := parts.rank(t.Context(), mostRated, parts.byRatings(), 1)
	if err != nil || row.NDCG.Value != 1 || row.Recall.Value != 1 || row.Coverage != 1.0/3 {
		t.Errorf("got NDCG %+v, recall %+v and coverage %v: %v", row.NDCG, row.Recall, row.Coverage, err)
	}
}

func TestListsGetCreditForGoingOnWithASeries(t *testing.T) {
	e, _ := smallExperiment(t)
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 120, Plays: 1500, Series: 20, Rules: true}, 1); err != nil {
		t.Fatal(err)
	}
	e.Models, e.FollowRates = e.Models[:1], nil
	result := runSplit(t, e, ByUser, evaluatetest.Load(t, dir))
	if lists, model := result.Plans[0], result.Rankings[0]; lists.RelevantUsers <= model.RelevantUsers || lists.Recall.Value <= model.Recall.Value {
		t.Errorf("the lists have %d users and recall %v, and the model alone %d and %v", lists.RelevantUsers, lists.Recall, model.RelevantUsers, model.Recall)
	}
}
