package api

import (
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

func TestUserHasSettingsInEffectAndGenreShares(t *testing.T) {
	f := tinyFixture(t)
	f.recommend(t, "user=ben")
	got := decode[records.User](t, f.put("/users/ben", `{"max_resolution": "1080p", "tolerance": 0.2}`), http.StatusOK)
	want := records.User{
		UserSummary: records.UserSummary{User: profiles.User{ID: "ben", MaxResolution: 1080, Tolerance: new(0.2)}, Ratings: 2},
		Effective:   &records.EffectiveSettings{Device: 1080, Weight: 0.6, Tolerance: 0.2, Sites: []string{"default"}},
		Genres:      []records.GenreShare{{Genre: "Comedy", Share: 4.0 / 6}, {Genre: "Drama", Share: 2.0 / 6}},
	}
	sentBack := decode[records.User](t, f.put("/users/ben", f.do(http.MethodGet, "/users/ben").Body.String()), http.StatusOK)
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(sentBack, want) {
		t.Errorf("got %+v and then %+v, want %+v", got, sentBack, want)
	}
	if items := f.recommend(t, "user=ben").Items; items[0].Resolution != 1080 {
		t.Errorf("the new device is not in use: %+v", items)
	}
}

func TestDeletedUserIsAStranger(t *testing.T) {
	f := tinyFixture(t)
	f.rate(t, "7", "1")
	f.recommend(t, "user=ben")
	f.remove(t, "/users/ben")
	decode[problem](t, f.do(http.MethodGet, "/users/ben/ratings"), http.StatusNotFound)
	if got, want := f.recommend(t, "user=ben"), f.recommend(t, "user=nobody"); got.Personalized || !reflect.DeepEqual(got.Items, want.Items) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	var listed []string
	for next, more := "", true; more; more = next != "" {
		page := decode[usersPage](t, f.do(http.MethodGet, "/users?limit=2&after="+next), http.StatusOK)
		for _, u := range page.Users {
			listed = append(listed, u.ID)
		}
		next = page.Next
	}
	if want := []string{"7", "ana", "cy", "dee"}; !slices.Equal(listed, want) {
		t.Errorf("got users %v, want %v", listed, want)
	}
}

func TestOneRatingIsPutAndDeleted(t *testing.T) {
	f, target := tinyFixture(t), "/users/ana/ratings/2"
	f.recommend(t, "user=ana")
	decode[profiles.Rating](t, f.put(target, `{"rating": 1}`), http.StatusCreated)
	decode[profiles.Rating](t, f.put(target, `{"rating": 4.5, "timestamp": 9}`), http.StatusOK)
	want := profiles.Rating{UserID: "ana", TitleID: "2", Value: 4.5, Time: 9}
	if got := decode[profiles.Rating](t, f.do(http.MethodGet, target), http.StatusOK); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if recommends(f.recommend(t, "user=ana"), "2") {
		t.Error("a rated title is recommended")
	}
	f.remove(t, target)
	if !recommends(f.recommend(t, "user=ana"), "2") {
		t.Error("the title still counts as rated")
	}
	decode[problem](t, f.put("/users/ana/ratings/99", `{"rating": 1}`), http.StatusNotFound)
}
