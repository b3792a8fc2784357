package store

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// applyAsJSON sends a change through JSON first, as a log would.
func applyAsJSON(t *testing.T, s *Store, c Change) Outcome {
	text, err := json.Marshal(c)
	check(t, err)
	var carried Change
	check(t, json.Unmarshal(text, &carried))
	outcome, err := s.Apply(t.Context(), carried)
	check(t, err)
	return outcome
}

func TestChangesAgreeWithMaps(t *testing.T) {
	s := newStore(t)
	ids := []string{"0", "00", "7", "07", "10", "a", "a/b"}
	records, titles, ratings := map[string]bool{}, map[string]bool{}, map[RatingID]profiles.Rating{}
	known := func() map[string]bool {
		users := maps.Clone(records)
		for id := range ratings {
			users[id.UserID] = true
		}
		return users
	}
	rapid.Check(t, func(r *rapid.T) {
		for range 4 {
			user, title := rapid.SampledFrom(ids).Draw(r, "user"), rapid.SampledFrom(ids).Draw(r, "title")
			id := RatingID{user, title}
			var c Change
			_, existed := ratings[id]
			switch rapid.SampledFrom([]string{"rate", "unrate", "user", "erase", "title", "delete"}).Draw(r, "kind") {
			case "rate":
				c.PutRating = &profiles.Rating{UserID: user, TitleID: title, Value: rapid.Float32Range(0, 5).Draw(r, "value"), Time: rapid.Int64Range(0, 9).Draw(r, "time")}
				ratings[id] = *c.PutRating
			case "unrate":
				c.DeleteRating = &id
				delete(ratings, id)
			case "user":
				c.PutUser, existed = &profiles.User{ID: user}, known()[user]
				records[user] = true
			case "erase":
				c.DeleteUser, existed = user, known()[user]
				delete(records, user)
				maps.DeleteFunc(ratings, func(id RatingID, _ profiles.Rating) bool { return id.UserID == user })
			case "title":
				c.PutTitle, existed = &catalog.Title{ID: title}, titles[title]
				titles[title] = true
			case "delete":
				c.DeleteTitle, existed = title, titles[title]
				delete(titles, title)
			}
			equal(t, "existed", applyAsJSON(t, s, c).Existed, existed)
		}

		reader := s.NewReader()
		defer reader.Close()
		var listed []string
		for after := ""; ; after = listed[len(listed)-1] {
			page, err := reader.UserIDs("", after, 2)
			check(t, err)
			if listed = append(listed, page...); len(page) == 0 {
				break
			}
		}
		equal(t, "users", listed, slices.SortedFunc(maps.Keys(known()), catalog.CompareIDs))
		stored := map[RatingID]profiles.Rating{}
		for _, user := range listed {
			for _, rating := range pagedRatings(t, reader, user, 3) {
				stored[RatingID{user, rating.TitleID}] = rating
			}
		}
		equal(t, "ratings", stored, ratings)
	})
}

func TestChangeIsOfOneKind(t *testing.T) {
	s := newStore(t)
	for _, c := range []Change{{}, {DeleteUser: "1", DeleteTitle: "1"}} {
		if _, err := s.Apply(t.Context(), c); err == nil {
			t.Errorf("%+v was applied", c)
		}
	}
}

func TestDeletedUserLeavesEveryPlan(t *testing.T) {
	s, scores := newStore(t), map[string][]byte{"ana": {1}, "ben": {2}}
	add := func(deleted *Erasures) string {
		id, err := s.AddPlanWithout(t.Context(), deleted, nil, scores)
		check(t, err)
		return id
	}
	older, newer, begun := add(nil), add(nil), s.Erasures()
	equal(t, "existed", applyAsJSON(t, s, Change{DeleteUser: "ana"}).Existed, true)
	begunEarlier, begunLater := add(begun), add(s.Erasures())

	reader := s.NewReader()
	defer reader.Close()
	onlyBen := map[string][]byte{"ben": {2}}
	for id, want := range map[string]map[string][]byte{older: onlyBen, newer: onlyBen, begunEarlier: onlyBen, begunLater: scores} {
		got, err := reader.PlanUsers(t.Context(), id)
		check(t, err)
		equal(t, "the users of plan "+id, got, want)
	}
}

func TestImportsKeepWithdrawalsAndDates(t *testing.T) {
	s, day := newStore(t), time.Date(2030, 1, 2, 0, 0, 0, 0, time.UTC)
	for _, step := range []struct{ imported, want catalog.Title }{
		{catalog.Title{Withdrawn: true, AvailableFrom: day}, catalog.Title{Withdrawn: true, AvailableFrom: day}},
		{catalog.Title{Name: "Renamed"}, catalog.Title{Name: "Renamed", Withdrawn: true, AvailableFrom: day}},
		{catalog.Title{AvailableUntil: day}, catalog.Title{Withdrawn: true, AvailableUntil: day}},
	} {
		step.imported.ID, step.want.ID, step.want.Genres = "1", "1", []string{}
		im := s.NewImport()
		check(t, im.Title(step.imported))
		_, err := im.Commit(t.Context())
		check(t, err)
		equal(t, "titles", readStore(t, s).titles, []catalog.Title{step.want})
	}
}
