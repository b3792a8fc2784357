package store

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func at(s *Store, entry uint64) *Store { return s.At(Position{Cluster: "c", Entry: entry}) }

func positionOf(t fataler, s *Store) Position {
	reader := s.NewReader()
	defer reader.Close()
	p, err := reader.Position()
	check(t, err)
	return p
}

func TestEntryTakesEffectOnce(t *testing.T) {
	s, parts := newStore(t), map[string][]byte{"plan": {1}}
	writes := []func(*Store) error{
		func(s *Store) error { _, err := stageRound(t, s, 1, 2).Commit(t.Context()); return err },
		func(s *Store) error { _, err := stageRound(t, s, 1, 2).Commit(t.Context()); return err }, // It changes nothing.
		func(s *Store) error { _, err := s.Apply(t.Context(), Change{DeleteUser: "0"}); return err },
		func(s *Store) error { _, err := s.AddPlan(t.Context(), parts, nil); return err },
		func(s *Store) error { return s.Skip(t.Context()) },
	}
	for i, write := range writes {
		entry := uint64(i + 1)
		check(t, write(at(s, entry)))
		equal(t, "position", positionOf(t, s).Entry, entry)
		before := backupOf(t, s)
		equal(t, "repeated write fails", write(at(s, entry)) != nil, true)
		equal(t, "other cluster's write fails", write(s.At(Position{Cluster: "other", Entry: 99})) != nil, true)
		isError(t, write(s), ErrInCluster)
		equal(t, "data", backupOf(t, s), before)
	}
	equal(t, "restored position", positionOf(t, restored(t, backupOf(t, s))), Position{})
}

func TestRefusedWriteKeepsThePosition(t *testing.T) {
	s := newStore(t)
	_, err := at(s, 1).Apply(t.Context(), Change{PutTitle: &catalog.Title{ID: "1", Tenant: "a"}, Tenant: "a"})
	check(t, err)
	_, err = at(s, 2).Apply(t.Context(), Change{DeleteTitle: "1", Tenant: "b"})
	isError(t, err, ErrOtherTenant)
	equal(t, "refused", Refused(err), true)
	equal(t, "position", positionOf(t, s).Entry, 1)
}

func TestChangesTogetherAreChangesInTurn(t *testing.T) {
	together, inTurn := newStore(t), newStore(t)
	id := rapid.SampledFrom([]string{"1", "2", "a"})
	rating := rapid.Custom(func(r *rapid.T) profiles.Rating {
		return profiles.Rating{UserID: id.Draw(r, "user"), TitleID: id.Draw(r, "title"), Value: float32(rapid.IntRange(0, 5).Draw(r, "stars")), Time: rapid.Int64Range(0, 3).Draw(r, "time")}
	})
	change := rapid.OneOf(
		rapid.Map(rapid.SliceOfN(rating, 1, 3), func(all []profiles.Rating) Change { return Change{AddRatings: all} }),
		rapid.Map(rating, func(r profiles.Rating) Change { return Change{PutRating: &r} }),
		rapid.Map(rating, func(r profiles.Rating) Change { return Change{DeleteRating: &RatingID{r.UserID, r.TitleID}} }),
	)
	rapid.Check(t, func(r *rapid.T) {
		changes := rapid.SliceOfN(change, 1, 5).Draw(r, "changes")
		outcomes, err := together.ApplyTogether(t.Context(), changes)
		check(r, err)
		for i, c := range changes {
			equal(r, "outcome", outcomes[i], applyAsJSON(t, inTurn, c))
		}
		equal(r, "data", backupOf(t, together), backupOf(t, inTurn))
	})
}

func TestReplaceCatchesUpUnderAReader(t *testing.T) {
	ahead, scores := newStore(t), map[string][]byte{"0": {1}, "1": {2}}
	gone, held := Fill{FillID: FillID{Site: "gone", Resolution: 720}}, Fill{FillID: FillID{Site: "held", Resolution: 720}}
	importRound(t, ahead, 1, 3)
	_, err := ahead.AddPlan(t.Context(), map[string][]byte{"plan": {1}}, scores)
	check(t, err)
	applyAsJSON(t, ahead, Change{Fill: &FillChange{Put: []Fill{gone}}})
	behind := newStore(t)
	check(t, at(behind, 1).Replace(t.Context(), bytes.NewReader(backupOf(t, ahead))))
	earlier := behind.NewReader()
	defer earlier.Close()

	importRound(t, ahead, 2, 3)
	importRound(t, ahead, 3, 3)
	_, err = ahead.AddPlan(t.Context(), map[string][]byte{"plan": {2}}, scores)
	check(t, err)
	applyAsJSON(t, ahead, Change{DeleteUser: "1"})
	applyAsJSON(t, ahead, Change{Fill: &FillChange{Put: []Fill{held}, Forget: []FillID{gone.FillID}}})
	backup, before := backupOf(t, ahead), backupOf(t, behind)

	isError(t, at(behind, 9).Replace(t.Context(), bytes.NewReader(backup[:len(backup)-1])), errBackupCut)
	equal(t, "data after a bad backup", backupOf(t, behind), before)
	check(t, at(behind, 9).Replace(t.Context(), bytes.NewReader(backup)))

	equal(t, "the earlier reader's round", roundOf(t, readAll(t, earlier), 3), 1)
	equal(t, "data", readStore(t, behind), readStore(t, ahead))
	equal(t, "position", positionOf(t, behind).Entry, 9)
	reader := behind.NewReader()
	defer reader.Close()
	fills, err := reader.Fills(t.Context())
	check(t, err)
	equal(t, "fills", fills, map[FillID]Fill{held.FillID: held})
	for number, id := range []string{"1", "2"} {
		part, err := reader.PlanPart(id, "plan")
		check(t, err)
		users, err := reader.PlanUsers(t.Context(), id)
		check(t, err)
		equal(t, "plan "+id, part, []byte{byte(number + 1)})
		equal(t, "users of plan "+id, users, map[string][]byte{"0": {1}})
	}
}
