package profiles_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func TestCheckNamesTheField(t *testing.T) {
	rating := func(stars float64, time int64) profiles.Rating {
		return profiles.Rating{UserID: "u", TitleID: "t", Value: float32(stars), Time: time}
	}
	for _, test := range []struct {
		record interface{ Check() error }
		want   string // how the error starts, if there is one
	}{
		{profiles.User{ID: "u"}, ""},
		{profiles.User{ID: "u", Weight: new(0.0), Tolerance: new(0.0), Sites: []string{"north"}}, ""},
		{profiles.User{ID: "u", Weight: new(1.0), Tolerance: new(0.99)}, ""},
		{profiles.User{}, "user_id "},
		{profiles.User{ID: "u", Weight: new(-0.1)}, "recommendation_weight -0.1 "},
		{profiles.User{ID: "u", Weight: new(1.1)}, "recommendation_weight 1.1 "},
		{profiles.User{ID: "u", Weight: new(math.NaN())}, "recommendation_weight NaN "},
		{profiles.User{ID: "u", Tolerance: new(-0.1)}, "tolerance -0.1 "},
		{profiles.User{ID: "u", Tolerance: new(1.0)}, "tolerance 1 "},
		{profiles.User{ID: "u", Tolerance: new(math.NaN())}, "tolerance NaN "},
		{profiles.User{ID: "u", Sites: []string{"north", ""}}, "site "},
		{rating(0, 0), ""},
		{rating(5, 1_700_000_000), ""},
		{profiles.Rating{TitleID: "t"}, "user_id "},
		{profiles.Rating{UserID: "u"}, "title_id "},
		{rating(-1, 0), "rating -1 "},
		{rating(5.5, 0), "rating 5.5 "},
		{rating(math.NaN(), 0), "rating NaN "},
		{rating(3, -1), "timestamp -1 "},
		{rating(3, 1_700_000_000_000), "timestamp 1700000000000 "},
	} {
		err := test.record.Check()
		if (err == nil) != (test.want == "") || err != nil && !strings.HasPrefix(err.Error(), test.want) {
			t.Errorf("%+v: error %v, want %q", test.record, err, test.want)
		}
	}
}

func TestUserJSONTellsZeroFromAbsent(t *testing.T) {
	const want = `{"user_id":"u","tolerance":0}`
	if got, err := json.Marshal(profiles.User{ID: "u", Tolerance: new(0.0)}); err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestSimulateUserFollowsTheRecipe(t *testing.T) {
	const users = 4000
	devices, mean, reseeded := map[catalog.Resolution]float64{}, 0.0, 0
	for i := range users {
		id := strconv.Itoa(i)
		u := profiles.SimulateUser(id, 1)
		if u.Check() != nil || u.ID != id || *u.Weight < 0.5 || *u.Weight > 0.7 || !reflect.DeepEqual(u, profiles.SimulateUser(id, 1)) {
			t.Fatalf("user %+v with weight %v is out of range, or not repeatable", u, *u.Weight)
		}
		devices[u.MaxResolution] += 1.0 / users
		mean += *u.Weight / users
		if !reflect.DeepEqual(u, profiles.SimulateUser(id, 2)) {
			reseeded++
		}
	}
	for _, device := range []catalog.Resolution{480, 720, 1080, 2160} {
		if math.Abs(devices[device]-0.25) > 0.025 {
			t.Errorf("%s has a share of %.3f, want about a quarter", device, devices[device])
		}
	}
	if math.Abs(mean-0.6) > 0.004 || reseeded < users*0.99 {
		t.Errorf("the mean weight is %.4f, and another seed changes %d of %d users", mean, reseeded, users)
	}
}
