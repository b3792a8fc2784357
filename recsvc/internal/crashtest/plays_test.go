package crashtest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// playsPerEdition is such that a user's plays move to a page every few imports.
const playsPerEdition = 12

func playTime(edition, play int) int64 { return timeOf(edition*playsPerEdition + play) }

// writePlays puts plays.csv in dir. It has each user's plays of an edition, and repeats those of the one before.
func (m madeUp) writePlays(t *testing.T, dir string, edition int) string {
	plays := []byte("userId,movieId,timestamp,seconds\n")
	for user := 1; user <= m.users; user++ {
		for own := max(edition-1, 1); own <= edition; own++ {
			for play := range playsPerEdition {
				plays = fmt.Appendf(plays, "%d,%d,%d,1500\n", user, 1+(user+play)%m.titles, playTime(own, play))
			}
		}
	}
	check(t, os.WriteFile(filepath.Join(dir, "plays.csv"), plays, 0o600))
	return dir
}

// requireEditions requires each user to have the plays of the editions up to one, once.
func (m madeUp) requireEditions(t *testing.T, reader *store.Reader, editions int) {
	for user := 1; user <= m.users; user++ {
		plays, _, err := reader.Plays(strconv.Itoa(user), "", math.MaxInt)
		check(t, err)
		if len(plays) != editions*playsPerEdition {
			t.Fatalf("user %d has %d plays after %d editions", user, len(plays), editions)
		}
		for i, p := range plays {
			if p.Time != playTime(1, i) {
				t.Fatalf("play %d of user %d is %+v", i, user, p)
			}
		}
	}
}

func (tr *trial) checkImportedPlays(reader *store.Reader) {
	tr.set.requireEditions(tr.T, reader, tr.edition)
}

func isOfPlays(batch int) bool { return batch%2 == 1 }

// playsBody has a play by a new user, and one by a user who is in every batch.
func playsBody(batch int) string {
	const plays = `[{"user_id":"a%d","title_id":"1","timestamp":%d},{"user_id":"regular","title_id":"2","timestamp":%[2]d}]`
	return fmt.Sprintf(plays, batch, timeOf(batch))
}

func (tr *trial) checkPostedPlays(reader *store.Reader) {
	regular, _, err := reader.Plays("regular", "", math.MaxInt)
	check(tr.T, err)
	countAt := map[int64]int{}
	for _, p := range regular {
		countAt[p.Time]++
	}
	for batch, owed := range tr.batches {
		if !isOfPlays(batch) {
			continue
		}
		first, err := reader.CountPlays(fmt.Sprint("a", batch))
		check(tr.T, err)
		if second := countAt[timeOf(batch)]; first != second || first > 1 || owed && first == 0 {
			tr.Fatalf("batch %d: acknowledged %t, but its plays are there %d and %d times", batch, owed, first, second)
		}
		tr.batches[batch] = first == 1
	}
}

// upgrading kills an import of plays into a store of format 1, which spends most of its time on the upgrade.
func (tr *trial) upgrading() (killed bool) {
	data := unzip(tr.T, fixtureOfFormat1)
	killed, acknowledged := tr.interrupt(data, "import", fixtureSet.writePlays(tr.T, tr.TempDir(), 1))
	s, err := store.Open(data)
	check(tr.T, err)
	reader := s.NewReader()
	hasPlays, err := reader.HasPlays()
	check(tr.T, err)
	if acknowledged || hasPlays {
		fixtureSet.requireEditions(tr.T, reader, 1)
	}
	requireRecords(tr.T, reader)
	reader.Close()
	check(tr.T, s.Close())
	return killed
}

// requireRecords requires the titles, the ratings and the plan of the fixture.
func requireRecords(t *testing.T, reader *store.Reader) {
	titles, err := reader.Titles()
	check(t, err)
	_, err = reader.CurrentPlan()
	check(t, err)
	for user := 1; user <= fixtureSet.users; user++ {
		ratings, err := reader.CountRatings(strconv.Itoa(user))
		check(t, err)
		if len(titles) != fixtureSet.titles || ratings != fixtureSet.titles/3 {
			t.Fatalf("there are %d titles, and user %d has %d ratings", len(titles), user, ratings)
		}
	}
}
