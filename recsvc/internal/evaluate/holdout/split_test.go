package holdout

import (
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// ratedAt returns a dataset in which each user rated title i at their i-th time.
func ratedAt(users ...[]int64) *dataset.Dataset {
	titles := make([]catalog.Title, 10)
	for i := range titles {
		titles[i] = catalog.Title{ID: strconv.Itoa(i), Name: "film"}
	}
	c, _ := catalog.New(titles) // They are valid.
	d := &dataset.Dataset{Catalog: c, Users: make([]dataset.User, len(users))}
	for u, times := range users {
		for title, at := range times {
			d.Users[u].Ratings = append(d.Users[u].Ratings, profiles.Rated{Title: int32(title), Value: 5, Time: at})
		}
	}
	return d
}

func TestSplits(t *testing.T) {
	timed := ratedAt([]int64{9, 9, 1, 2, 3, 4}, []int64{5, 6, 7}, []int64{10})
	untimed := ratedAt(make([]int64, 10))
	for _, test := range []struct {
		name    string
		split   Split
		data    *dataset.Dataset
		cutoff  time.Time
		heldOut [][]int32
		err     string
	}{
		{name: "ties go by title", split: ByUser, data: timed, heldOut: [][]int32{{1}, nil, nil}},
		{name: "no times", split: ByUser, data: untimed, heldOut: [][]int32{{8, 9}}},
		{name: "too few", split: ByUser, data: ratedAt([]int64{1, 2, 3, 4}, nil), err: "no user has the 5 ratings"},
		{name: "default cut-off", split: ByDate, data: timed, heldOut: [][]int32{{0, 1}, nil, {0}}},
		{name: "given cut-off", split: ByDate, data: timed, cutoff: time.Unix(7, 0), heldOut: [][]int32{{0, 1}, {2}, {0}}},
		{name: "some times", split: ByDate, data: ratedAt([]int64{0, 5}), heldOut: [][]int32{{1}}},
		{name: "too early", split: ByDate, data: timed, cutoff: time.Unix(1, 0), err: "both sides"},
		{name: "too late", split: ByDate, data: timed, cutoff: time.Unix(11, 0), err: "both sides"},
		{name: "no dates", split: ByDate, data: untimed, err: "no rating has a time"},
	} {
		parts, err := test.split.divide(test.data, test.cutoff)
		if err != nil || test.err != "" {
			if err == nil || test.err == "" || !strings.Contains(err.Error(), test.err) {
				t.Errorf("%s: got error %v, want %q", test.name, err, test.err)
			}
			continue
		}
		got := make([][]int32, len(parts.heldOut))
		for u, ratings := range parts.heldOut {
			for _, rated := range ratings {
				got[u] = append(got[u], rated.Title)
			}
			if len(ratings)+len(parts.training.Users[u].Ratings) != len(test.data.Users[u].Ratings) {
				t.Errorf("%s: the parts of user %d do not add up", test.name, u)
			}
		}
		if !reflect.DeepEqual(got, test.heldOut) {
			t.Errorf("%s: held out %v, want %v", test.name, got, test.heldOut)
		}
	}
}
