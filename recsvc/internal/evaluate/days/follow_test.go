package days

import (
	"reflect"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
)

func followingExperiment(rate float64) Experiment {
	e := Default()
	e.Days, e.FollowRate = 3, &rate
	s := &e.Settings
	s.Policy, s.Model, s.Capacity, s.IncludeSeen, s.PositionDecay, s.Tolerance = joint.Ordered, "genre", 3e9, true, 0.8, 0.3
	return e
}

func TestSlotsArePickedByTheirShares(t *testing.T) {
	const draws = 1000
	shares, picked := profiles.SlotShares(5, 0.8), make([]float64, 5)
	for i := range draws {
		picked[slotAt(shares, (float64(i)+0.5)/draws)] += 1.0 / draws
	}
	for slot, share := range shares {
		evaluatetest.WantNear(t, "a slot's share", picked[slot], share, 1.0/draws)
	}
}

func TestFollowedListsSaveOriginPlays(t *testing.T) {
	e, files := followingExperiment(0.5), filesOf(drawPlays(3, 6, 200), oneGigabyte)
	result := run(t, e, files)
	plan, blind := result.Rows[0], result.Rows[1]
	evaluatetest.WantNear(t, "the share of followed plays", float64(plan.Followed)/float64(plan.Plays), 0.5, 0.07)
	evaluatetest.WantNear(t, "plays saved", plan.PlaysSaved.Value, 1-(1-plan.HitRate.Value)/(1-blind.HitRate.Value), 1e-9)
	evaluatetest.WantNear(t, "bytes saved at equal sizes", plan.BytesSaved.Value, plan.PlaysSaved.Value, 1e-9)
	if plan.PlaysSaved.Value <= 0 || plan.QualityKept >= 1 || plan.QualityKept < 1-e.Settings.Tolerance || plan.PastTolerance != 0 {
		t.Errorf("the plan saved %v, kept %v, and had %v of its lists past the tolerance", plan.PlaysSaved, plan.QualityKept, plan.PastTolerance)
	}
	for _, row := range result.Rows[1:] {
		if row.Plays != plan.Plays || row.Followed != plan.Followed || row.QualityKept != 1 {
			t.Errorf("%s has %d plays, of which %d were followed, and kept %v", row.Policy, row.Plays, row.Followed, row.QualityKept)
		}
	}
	if again := run(t, e, files); !reflect.DeepEqual(again, result) {
		t.Error("the same seed gave other figures")
	}
}

// A day's plan must be that of a store which held the followed plays in place of the stored ones.
func TestAPlanLearnsFromThePlaysThatItCaused(t *testing.T) {
	e, stored := followingExperiment(0.5), drawPlays(4, 5, 30)
	reader := evaluatetest.Import(t, filesOf(stored, oneGigabyte).Write(t)).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{})
	check(t, err)
	l, err := e.readLog(t.Context(), reader, d)
	check(t, err)
	w := e.worlds(reader, l)[0]
	for _, day := range l.days {
		check(t, w.live(t.Context(), day))
	}

	last := l.days[len(l.days)-1]
	if reflect.DeepEqual(w.log.between(0, last), l.between(0, last)) {
		t.Fatal("no play was replaced")
	}
	logs := make([][]profiles.Played, len(l.users))
	for _, r := range w.log.between(0, last) {
		logs[r.user] = append(logs[r.user], profiles.Played{Title: int32(l.catalog.TitleOf(int(r.rendition))), Time: r.time, Seconds: -1})
	}
	for u, user := range w.planner.known.Users {
		if want := profiles.History(nil).WithPlays(logs[u]); !slices.Equal(user.Ratings, want) {
			t.Errorf("the plan knew %v of user %s, who played %v", user.Ratings, user.ID, want)
		}
	}
}
