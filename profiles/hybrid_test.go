package profiles_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

const campTitles = 10

// dramas returns a catalog of dramas with the ids from 1, and the extra titles.
func dramas(t *testing.T, extra ...catalog.Title) *catalog.Catalog {
	t.Helper()
	for id := range campTitles {
		extra = append(extra, catalog.Title{ID: strconv.Itoa(id + 1), Genres: []string{"Drama"}})
	}
	c, err := catalog.New(extra)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// camps returns viewers who like either the even dramas or the odd ones, which genres cannot tell apart.
func camps(viewers int) []profiles.History {
	histories := make([]profiles.History, viewers)
	for u := range histories {
		for title := int32(u % 2); title < campTitles; title += 2 {
			histories[u] = append(histories[u], profiles.Rated{Title: title, Value: 5})
		}
	}
	return histories
}

func trainOnCamps(t *testing.T) *profiles.Hybrid {
	t.Helper()
	h, err := profiles.TrainHybrid(t.Context(), dramas(t), camps(60))
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func titleScores(m profiles.Model, p profiles.Profile) (byTitle []float64) {
	scores, _ := outputs(m, p)
	for _, cohort := range m.Layout().Cohort {
		byTitle = append(byTitle, scores[cohort])
	}
	return byTitle
}

func rating(title int, stars float32) profiles.Profile {
	return profiles.Profile{Ratings: profiles.History{{Title: int32(title), Value: stars}}}
}

func TestHybridMovesSimilarTitlesWithARating(t *testing.T) {
	const rated, similar, other = 0, 2, 3
	m := trainOnCamps(t).Model(dramas(t))
	low, indifferent, high := titleScores(m, rating(rated, 0.5)), titleScores(m, rating(rated, 2.5)), titleScores(m, rating(rated, 5))
	if !(low[similar] < indifferent[similar] && low[similar] < low[other]) {
		t.Errorf("a low rating gives %v, and an indifferent one %v", low, indifferent)
	}
	if !(high[similar] > indifferent[similar] && high[similar] > high[other]) {
		t.Errorf("a high rating gives %v, and an indifferent one %v", high, indifferent)
	}
}

func TestHybridRanksNewTitlesByGenre(t *testing.T) {
	// The id 0 gives every trained title another number.
	c := dramas(t,
		catalog.Title{ID: "0", Genres: []string{"Horror"}},
		catalog.Title{ID: "11", Genres: []string{"Drama", "Horror"}},
		catalog.Title{ID: "12", Genres: []string{"Drama"}},
	)
	h := trainOnCamps(t)
	got := titleScores(h.Model(c), rating(1, 5))
	if !(got[12] > got[11] && got[11] > got[0] && got[0] > 0) {
		t.Errorf("for a lover of drama: new drama %v, mixture %v, horror %v", got[12], got[11], got[0])
	}
	if want := titleScores(h.Model(dramas(t)), rating(0, 5)); !slices.EqualFunc(got[1:11], want, near) {
		t.Errorf("the trained titles score %v, want %v as without the new ones", got[1:11], want)
	}
}

func marshal(t *testing.T, h *profiles.Hybrid) []byte {
	t.Helper()
	data, err := h.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestHybridSurvivesStorage(t *testing.T) {
	c := dramas(t)
	for _, viewers := range []int{0, 10, 60} {
		trained, err := profiles.TrainHybrid(t.Context(), c, camps(viewers))
		if err != nil {
			t.Fatal(err)
		}
		var read profiles.Hybrid
		if err := read.UnmarshalBinary(marshal(t, trained)); err != nil {
			t.Fatal(err)
		}
		scores, demand := outputs(read.Model(c), rating(0, 5))
		wantScores, wantDemand := outputs(trained.Model(c), rating(0, 5))
		if !slices.Equal(scores, wantScores) || !slices.Equal(demand, wantDemand) || !reflect.DeepEqual(read.Model(c).Layout(), trained.Model(c).Layout()) {
			t.Errorf("%d viewers: the model that was read differs from the one written", viewers)
		}
	}
}

func TestHybridRefusesDamagedData(t *testing.T) {
	h := trainOnCamps(t)
	data := marshal(t, h)
	refuses := func(name string, damaged []byte, want string) {
		if err := h.UnmarshalBinary(damaged); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", name, err, want)
		}
	}
	for length := range data {
		refuses("cut to "+strconv.Itoa(length), data[:length], "damaged")
	}
	refuses("too long", slices.Concat(data, []byte{0}), "damaged")
	refuses("endless length", slices.Concat(data[:1], slices.Repeat([]byte{0xff}, 11)), "damaged")
	refuses("broken JSON", []byte(strings.Replace(string(data), "{", "[", 1)), "damaged")
	refuses("later format", slices.Concat([]byte{3}, data[1:]), "format 3")
	if !slices.Equal(marshal(t, h), data) {
		t.Error("refused data changed the model")
	}
}

func TestTrainHybridStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, viewers := range []int{0, 10, 60} {
		if h, err := profiles.TrainHybrid(ctx, dramas(t), camps(viewers)); h != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%d viewers: got model %v and error %v", viewers, h, err)
		}
	}
}
