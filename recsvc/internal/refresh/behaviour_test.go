package refresh

import (
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// followedStore has a plan, and then plays of which one in so many follows one of its lists.
func followedStore(t *testing.T, every int) *store.Store {
	s := planned(t, separateSites(t), Job{Settings: genreSettings()})
	reader := s.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, plans.Current)
	check(t, err)
	users, err := reader.Users()
	check(t, err)
	list := listid.List{Plan: 1, Stamp: plan.Stamp(), Device: 1080, Length: 3}
	positions := []int{1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3} // in proportion to 1/k
	var plays []profiles.Play
	for i := range 4000 {
		play := profiles.Play{UserID: users[i/4%len(users)].ID, TitleID: strconv.Itoa(1 + i%50), Time: plan.Created.Unix() + int64(i)}
		if i%every == 0 {
			play.ListID, play.Position = list.String(), positions[i/4%len(positions)]
		}
		plays = append(plays, play)
	}
	_, err = s.Apply(t.Context(), store.Change{AddPlays: plays})
	check(t, err)
	return s
}

func TestWhatIsMeasuredTravelsInTheBrief(t *testing.T) {
	s := followedStore(t, 4)
	result, err := Job{Settings: genreSettings()}.Run(t.Context(), s)
	check(t, err)
	if p := result.Plan; p.WeightBasis != plans.Measured || p.DecayBasis != plans.Measured || p.DefaultWeight != 0.25 || math.Abs(p.PositionDecay-1) > 0.02 {
		t.Errorf("got %+v", p.Settings)
	}
	whole, err := result.Bundle()
	check(t, err)
	if !reflect.DeepEqual(withoutTimes(t, inSteps(t, s, genreSettings())), withoutTimes(t, whole)) {
		t.Error("the steps gave another plan than one process does")
	}
}

func TestAFewPlaysFromListsAreNoFollowRate(t *testing.T) {
	if p := export(t, followedStore(t, 1000), genreSettings()); p.WeightBasis != plans.Assumed || p.DefaultWeight != plans.Defaults().DefaultWeight {
		t.Errorf("got %+v", p.Settings)
	}
}

func TestOnlyAUsersOwnWeightOutlastsAMeasuredOne(t *testing.T) {
	assumptions := plans.Defaults().WithMeasured(new(0.25), nil).Assumptions()
	for _, simulated := range []bool{false, true} {
		without := assumptions.Complete(dataset.User{User: profiles.User{ID: "1"}}, simulated)
		with := assumptions.Complete(dataset.User{User: profiles.User{ID: "1", Weight: new(0.9)}}, simulated)
		if without.Weight != 0.25 || with.Weight != 0.9 {
			t.Errorf("simulated %v: got the weights %v and %v", simulated, without.Weight, with.Weight)
		}
	}
}
