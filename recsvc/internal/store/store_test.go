package store

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t fataler, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func equal[T any](t fataler, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func isError(t fataler, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func newStore(t testing.TB) *Store {
	s, err := Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func forgetHead(txn *badger.Txn) error { return txn.Delete(headKey()) }

type contents struct {
	titles    []catalog.Title
	users     []profiles.User
	raters    []string
	histories []profiles.History
}

func readStore(t fataler, s *Store) contents {
	reader := s.NewReader()
	defer reader.Close()
	return readAll(t, reader)
}

// readAll reads everything, and holds the single reads to the lists.
func readAll(t fataler, reader *Reader) (all contents) {
	var err error
	all.titles, err = reader.Titles()
	check(t, err)
	all.users, err = reader.Users()
	check(t, err)
	for _, want := range all.users {
		got, found, err := reader.User(want.ID)
		check(t, err)
		equal(t, "user found", found, true)
		equal(t, "user", got, want)
	}
	c, err := catalog.New(all.titles)
	check(t, err)
	check(t, reader.EachHistory(context.Background(), c, func(id string, h profiles.History) error {
		single, rated, err := reader.History(id, c)
		equal(t, "same history alone", rated >= max(len(h), 1) && slices.Equal(single, h), true)
		equal(t, "capacity", cap(h), len(h))
		all.raters, all.histories = append(all.raters, id), append(all.histories, append(profiles.History{}, h...))
		return err
	}))
	return all
}

// strayKeys counts the keys that the head does not keep.
func strayKeys(s *Store) (n int) {
	reader := s.NewReader()
	defer reader.Close()
	keys := reader.txn.NewIterator(badger.IteratorOptions{})
	defer keys.Close()
	for keys.Rewind(); keys.Valid(); keys.Next() {
		if key := keys.Item().Key(); space(key[0]) != headSpace && !reader.head.reaches(key) {
			n++
		}
	}
	return n
}

const roundTitles = 200

// stageRound stages records that all carry the round's number.
func stageRound(t fataler, s *Store, round, users int) *Import {
	im, mark := s.NewImport(), strconv.Itoa(round)
	for user := range users {
		check(t, im.User(profiles.User{ID: strconv.Itoa(user), Sites: []string{mark}}))
	}
	for title := range roundTitles {
		id := "a title with a long id " + strconv.Itoa(title)
		check(t, im.Title(catalog.Title{ID: id, Name: mark, Renditions: []catalog.Rendition{{Resolution: 720, Size: int64(round)}}}))
		for user := range users {
			check(t, im.Rating(profiles.Rating{UserID: strconv.Itoa(user), TitleID: id, Value: 4, Time: int64(round)}))
		}
	}
	return im
}

func importRound(t fataler, s *Store, round, users int) Changes {
	changes, err := stageRound(t, s, round, users).Commit(context.Background())
	check(t, err)
	return changes
}

// roundOf fails unless all is exactly one round, and returns its number.
func roundOf(t fataler, all contents, users int) int {
	t.Helper()
	equal(t, "sizes", []int{len(all.titles), len(all.users), len(all.histories)}, []int{roundTitles, users, users})
	round := all.titles[0].Renditions[0].Size
	mark := strconv.FormatInt(round, 10)
	for _, title := range all.titles {
		equal(t, "title's round", title.Name, mark)
	}
	for i, h := range all.histories {
		equal(t, "user's round", all.users[i].Sites[0], mark)
		equal(t, "ratings", len(h), roundTitles)
		equal(t, "rating of another round", slices.IndexFunc(h, func(r profiles.Rated) bool { return r.Time != round }), -1)
	}
	return int(round)
}

func TestImportingTwiceWritesNothing(t *testing.T) {
	const users = 600
	s := newStore(t)
	importRound(t, s, 1, users)
	version := s.db.MaxVersion()
	same := func(n int) Count { return Count{Read: n, Unchanged: n} }
	equal(t, "changes", importRound(t, s, 1, users),
		Changes{Titles: same(roundTitles), Renditions: same(roundTitles), Users: same(users), Ratings: same(users * roundTitles)})
	equal(t, "Badger's version", s.db.MaxVersion(), version)
	equal(t, "round", roundOf(t, readStore(t, s), users), 1)
}

func TestReaderOutlivesItsGeneration(t *testing.T) {
	s := newStore(t)
	importRound(t, s, 1, 3)
	reader := s.NewReader()
	defer reader.Close()
	importRound(t, s, 2, 3)
	equal(t, "stray keys", strayKeys(s), 0)
	equal(t, "old reader's round", roundOf(t, readAll(t, reader), 3), 1)
	equal(t, "new reader's round", roundOf(t, readStore(t, s), 3), 2)
}

func TestRecordLargerThanATransaction(t *testing.T) {
	const titles = 20_000
	s := newStore(t)
	for _, want := range []Count{{Read: titles, Added: titles}, {Read: titles, Unchanged: titles}} {
		im := s.NewImport()
		for title := range titles {
			check(t, im.Rating(profiles.Rating{UserID: "1", TitleID: someIDs[len(someIDs)-1][:200] + strconv.Itoa(title)}))
		}
		changes, err := im.Commit(t.Context())
		check(t, err)
		equal(t, "ratings", changes.Ratings, want)
	}
}

func TestEmptyStore(t *testing.T) {
	s := newStore(t)
	equal(t, "contents", readStore(t, s), contents{})
	reader := s.NewReader()
	defer reader.Close()
	_, isUser, err := reader.User("1")
	check(t, err)
	_, rated, err := reader.History("", nil)
	check(t, err)
	equal(t, "found", isUser || rated > 0, false)
	_, err = reader.CurrentPlan()
	isError(t, err, ErrNoPlan)
}

func TestUseAfterTheEnd(t *testing.T) {
	s := newStore(t)
	im := s.NewImport()
	_, err := im.Commit(t.Context())
	check(t, err)
	isError(t, im.Rating(profiles.Rating{UserID: "1", TitleID: "1"}), errCommitted)

	check(t, s.Close())
	reader := s.NewReader()
	defer reader.Close()
	_, readErr := reader.Titles()
	_, writeErr := s.AddPlan(t.Context(), nil, nil)
	equal(t, "a closed store refuses", readErr != nil && writeErr != nil, true)
}

func TestPlans(t *testing.T) {
	s := newStore(t)
	partsOf := func(plan int) map[string][]byte {
		model := make([]byte, plan*chunkBytes/2)
		for i := range model {
			model[i] = byte(i%251 + plan)
		}
		return map[string][]byte{"model": model, "mode": {byte(plan)}, "empty": {}}
	}
	for plan := 1; plan <= 12; plan++ {
		id, err := s.AddPlan(t.Context(), partsOf(plan), nil)
		check(t, err)
		equal(t, "id", id, strconv.Itoa(plan))
	}
	importRound(t, s, 1, 1)
	equal(t, "stray keys", strayKeys(s), 0)

	reader := s.NewReader()
	defer reader.Close()
	current, err := reader.CurrentPlan()
	check(t, err)
	equal(t, "current plan", current, "12")
	for plan := 3; plan <= 12; plan++ {
		for name, want := range partsOf(plan) {
			got, err := reader.PlanPart(strconv.Itoa(plan), name)
			check(t, err)
			equal(t, "same "+name, slices.Equal(got, want), true)
		}
	}
	for _, id := range []string{"2", "13", "0", "x"} {
		_, err := reader.PlanPart(id, "model")
		isError(t, err, ErrNoPlan)
	}
	_, err = reader.PlanPart("12", "other")
	equal(t, "missing part", err.Error(), `plan 12 has no part "other"`)
}
