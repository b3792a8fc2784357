package store

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func pagedRatings(t fataler, reader *Reader, user string, limit int) (all []profiles.Rating) {
	for after := ""; ; {
		page, _, err := reader.Ratings(user, after, limit)
		check(t, err)
		if all = append(all, page...); len(page) < limit {
			return all
		}
		after = page[limit-1].TitleID
	}
}

func storedRatings(t fataler, s *Store, user string) []profiles.Rating {
	reader := s.NewReader()
	defer reader.Close()
	return pagedRatings(t, reader, user, 1000)
}

func TestLiveWritesAndImportsAgreeWithAMap(t *testing.T) {
	s := newStore(t)
	var twin table[[2]string, profiles.Rating]
	aRating := rapid.Custom(func(t *rapid.T) profiles.Rating {
		return profiles.Rating{
			UserID: anID.Draw(t, "user"), TitleID: anID.Draw(t, "title"),
			Value: rapid.SampledFrom([]float32{0, 3.3, 5}).Draw(t, "value"), Time: rapid.Int64Range(0, 3).Draw(t, "time"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		ratings, add := rapid.SliceOf(aRating).Draw(t, "ratings"), s.AddRatings
		if twin.now != nil && rapid.Bool().Draw(t, "import") {
			add = func(ctx context.Context, ratings []profiles.Rating) (Count, error) {
				return s.importRatings(ctx, ratings, 0)
			}
		}
		twin.begin()
		for _, r := range ratings {
			key := [2]string{r.UserID, r.TitleID}
			twin.put(key, r, r.Time == 0 || r.Time >= twin.now[key].Time)
		}
		before := s.NewReader()
		defer before.Close()
		count, err := add(t.Context(), ratings)
		check(t, err)
		equal(t, "count", count, twin.count())
		after := s.NewReader()
		defer after.Close()
		for reader, held := range map[*Reader]map[[2]string]profiles.Rating{before: twin.before, after: twin.now} {
			sorted := slices.SortedFunc(maps.Values(held), func(a, b profiles.Rating) int { return catalog.CompareIDs(a.TitleID, b.TitleID) })
			for _, user := range someIDs {
				want := slices.DeleteFunc(slices.Clone(sorted), func(r profiles.Rating) bool { return r.UserID != user })
				if got := pagedRatings(t, reader, user, 3); !slices.Equal(got, want) {
					t.Fatalf("user %q has %v, want %v", user, got, want)
				}
			}
		}
	})
}

func TestImportsLoseNoLiveWrite(t *testing.T) {
	const writers, each = 4, 25
	s := newStore(t)
	var running sync.WaitGroup
	for writer := range writers {
		running.Go(func() {
			for i := range each {
				if _, err := s.AddRatings(t.Context(), []profiles.Rating{{UserID: "0", TitleID: strconv.Itoa(writer*each + i)}}); err != nil {
					t.Error(err)
				}
			}
		})
	}
	for round := range 8 {
		importRound(t, s, round+1, 20)
	}
	running.Wait()
	equal(t, "ratings", len(storedRatings(t, s, "0")), writers*each+roundTitles)
	equal(t, "stray keys", strayKeys(s), 0)
}

// writeTogether has the changes all wait, in order, for one turn.
func writeTogether(ctx context.Context, s *Store, changes ...func(*draft) error) []error {
	errs := make([]error, len(changes))
	var running sync.WaitGroup
	s.writing.Lock()
	for i, change := range changes {
		running.Go(func() { errs[i] = s.write(ctx, change) })
		awaitQueue(s, i+1)
	}
	s.writing.Unlock()
	running.Wait()
	return errs
}

func awaitQueue(s *Store, length int) {
	for waiting := 0; waiting < length; runtime.Gosched() {
		s.queue.mu.Lock()
		waiting = len(s.queue.waiting)
		s.queue.mu.Unlock()
	}
}

func putUser(id, value string, then error) func(*draft) error {
	return func(d *draft) error {
		return errors.Join(d.edit(d.reader.head.users(), id, func([]byte) ([]byte, error) { return []byte(value), nil }), then)
	}
}

func userKeys(t *testing.T, s *Store) (ids []string) {
	reader := s.NewReader()
	defer reader.Close()
	check(t, reader.each(t.Context(), reader.head.users(), func(id string, _ []byte) error {
		ids = append(ids, id)
		return nil
	}))
	return ids
}

func TestWaitingWritesShareACommitAndFailAlone(t *testing.T) {
	s, refused := newStore(t), errors.New("refused")
	version := s.db.MaxVersion()
	errs := writeTogether(t.Context(), s, putUser("a", "1", nil), putUser("b", "1", refused), putUser("c", "1", nil), putUser("a", "", nil))
	isError(t, errs[1], refused)
	check(t, errors.Join(errs[0], errs[2], errs[3]))
	equal(t, "commits", s.db.MaxVersion()-version, 1)
	equal(t, "users", userKeys(t, s), []string{"c"})
}

func TestGroupIsSplitAtTheTransactionLimit(t *testing.T) {
	s, large := newStore(t), strings.Repeat("x", 900_000)
	errs := writeTogether(t.Context(), s, putUser("a", large, nil), putUser("b", large, nil), putUser("c", large, nil),
		putUser("d", strings.Repeat(large, 3), nil), putUser("e", "1", nil))
	isError(t, errs[3], errTooLarge)
	check(t, errors.Join(slices.Delete(errs, 3, 4)...))
	equal(t, "users", userKeys(t, s), []string{"a", "b", "c", "e"})
}

func TestBatchLargerThanATransaction(t *testing.T) {
	const users, titles = 300, 40
	s := newStore(t)
	var ratings []profiles.Rating
	for i := range users * titles {
		ratings = append(ratings, profiles.Rating{UserID: strconv.Itoa(i % users), TitleID: strings.Repeat("x", 250) + strconv.Itoa(i/users)})
	}
	count, err := s.AddRatings(t.Context(), ratings)
	check(t, err)
	equal(t, "count", count, Count{Read: len(ratings), Added: len(ratings)})
	for user := range users {
		equal(t, "ratings", len(storedRatings(t, s, strconv.Itoa(user))), titles)
	}
}

func TestCancelledOrLateWriteStoresNothing(t *testing.T) {
	s := newStore(t)
	ctx, cancel := context.WithCancel(t.Context())
	s.writing.Lock()
	go func() {
		awaitQueue(s, 1)
		cancel()
	}()
	err := s.write(ctx, putUser("a", "1", nil))
	s.writing.Unlock()
	isError(t, err, context.Canceled)
	check(t, s.write(t.Context(), putUser("b", "1", nil)))
	equal(t, "users", userKeys(t, s), []string{"b"})

	check(t, s.Close())
	if s.write(t.Context(), putUser("c", "1", nil)) == nil {
		t.Error("a closed store took a write")
	}
}
