package store

import (
	"bytes"
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

const firstPlayTime, daySeconds = 1_600_000_000, 24 * 60 * 60

// dailyPlays returns a user's plays of some days, one a day.
func dailyPlays(userID string, firstDay, days int) (plays []profiles.Play) {
	for day := firstDay; day < firstDay+days; day++ {
		plays = append(plays, profiles.Play{UserID: userID, TitleID: strconv.Itoa(day % 7), Time: firstPlayTime + int64(day)*daySeconds})
	}
	return plays
}

func scannedPlays(t fataler, reader *Reader) (all []profiles.Play) {
	check(t, reader.Scan(context.Background(), loaders.Sink{Play: func(p profiles.Play) error {
		all = append(all, p)
		return nil
	}}))
	return all
}

func storedPlays(t fataler, s *Store) []profiles.Play {
	reader := s.NewReader()
	defer reader.Close()
	return scannedPlays(t, reader)
}

func TestLaterReportsOfAPlay(t *testing.T) {
	report := func(p profiles.Play) profiles.Play {
		p.UserID, p.TitleID, p.Time = "u", "1", firstPlayTime
		return p
	}
	whole := profiles.Play{Seconds: new(int32(900)), Resolution: 720, Site: "north", ListID: "a", Position: 2}
	unchanged, replaced := Count{Read: 1, Unchanged: 1}, Count{Read: 1, Replaced: 1}
	for name, c := range map[string]struct {
		stored, later, want profiles.Play
		count               Count
	}{
		"a retry":        {stored: whole, later: whole, want: whole, count: unchanged},
		"fewer seconds":  {stored: whole, later: profiles.Play{Seconds: new(int32(5))}, want: whole, count: unchanged},
		"no fields":      {stored: whole, want: whole, count: unchanged},
		"other fields":   {stored: whole, later: profiles.Play{Resolution: 1080, Site: "south", ListID: "b", Position: 9}, want: whole, count: unchanged},
		"missing fields": {later: whole, want: whole, count: replaced},
		"more seconds":   {stored: profiles.Play{Seconds: new(int32(0))}, later: whole, want: whole, count: replaced},
		"a position in another list": {
			stored: profiles.Play{ListID: "b"}, later: profiles.Play{ListID: "a", Position: 2}, want: profiles.Play{ListID: "b"}, count: unchanged,
		},
	} {
		s := newStore(t)
		applyAsJSON(t, s, Change{AddPlays: []profiles.Play{report(c.stored)}})
		equal(t, name, applyAsJSON(t, s, Change{AddPlays: []profiles.Play{report(c.later)}}).Plays, c.count)
		equal(t, name, storedPlays(t, s), []profiles.Play{report(c.want)})
	}
}

func TestPlaysOfUnknownTitlesWait(t *testing.T) {
	s := newStore(t)
	im := s.NewImport()
	check(t, im.Title(catalog.Title{ID: "1", Name: "One"}))
	known := profiles.Play{UserID: "u", TitleID: "1", Time: 9, Resolution: 720, Site: "north", ListID: "home"}
	for _, p := range append(dailyPlays("stranger", 2, 3), known) {
		check(t, im.Play(p))
	}
	changes, err := im.Commit(t.Context())
	check(t, err)
	equal(t, "plays of unknown titles", changes.PlaysOfUnknownTitles, 3)

	c, err := catalog.New(readStore(t, s).titles)
	check(t, err)
	reader := s.NewReader()
	defer reader.Close()
	log, _, err := reader.PlayLog("u", c)
	check(t, err)
	equal(t, "log", log, []profiles.Played{{Seconds: -1, Time: 9, Resolution: 720, Site: "north", Prompted: true}})
	log, hasPlayed, err := reader.PlayLog("stranger", c)
	check(t, err)
	equal(t, "the stranger has played, and has an empty log", hasPlayed && len(log) == 0, true)
}

func TestBadCursorOfPlays(t *testing.T) {
	reader := newStore(t).NewReader()
	defer reader.Close()
	good := playID{time: firstPlayTime, titleID: "12"}.cursor()
	for _, after := range []string{"12", "not a cursor", good[:len(good)-2], good + "AA", strings.Repeat("_", 40), "AAAx"} {
		_, _, err := reader.Plays("u", after, 10)
		isError(t, err, ErrBadCursor)
	}
}

// bytesWrittenBy adds up the records that write stores, replaced ones too.
func bytesWrittenBy(s *Store, write func()) (size int64) {
	before := s.NewReader() // It keeps every later version from being compacted away.
	defer before.Close()
	write()
	after := s.NewReader()
	defer after.Close()
	versions := after.txn.NewIterator(badger.IteratorOptions{AllVersions: true, SinceTs: before.txn.ReadTs()})
	defer versions.Close()
	for versions.Rewind(); versions.Valid(); versions.Next() {
		size += versions.Item().EstimatedSize()
	}
	return size
}

func TestADayOfPlaysRewritesLittle(t *testing.T) {
	const users, days = 20, 5000
	s := newStore(t)
	everyone := func(firstDay, days int) (plays []profiles.Play) {
		for user := range users {
			plays = append(plays, dailyPlays(strconv.Itoa(user), firstDay, days)...)
		}
		return plays
	}
	importing := func(plays []profiles.Play) func() {
		return func() {
			_, err := s.importPlays(t.Context(), Change{AddPlays: plays})
			check(t, err)
		}
	}
	all := bytesWrittenBy(s, importing(everyone(0, days)))
	equal(t, "bytes written by a second import", bytesWrittenBy(s, importing(everyone(0, days))), 0)
	imported := bytesWrittenBy(s, importing(everyone(days, 1)))
	posted := bytesWrittenBy(s, func() { applyAsJSON(t, s, Change{AddPlays: everyone(days+1, 1)}) })
	dropped := bytesWrittenBy(s, func() { applyAsJSON(t, s, Change{DropPlaysBefore: firstPlayTime + 1}) })
	if imported == 0 || imported > all/50 || posted > all/50 || dropped > all/4 {
		t.Errorf("of %d bytes, a day wrote %d by import, %d by a live write and %d when dropped", all, imported, posted, dropped)
	}
}

func TestDailyPlaysFillFewPages(t *testing.T) {
	const days = 3 * (mostPagePlays - mostRecentPlays) // A page may lack room for the last plays that overflow.
	s := newStore(t)
	var changes []Change
	for day := range days {
		changes = append(changes, Change{AddPlays: dailyPlays("u", day, 1)})
	}
	_, err := s.ApplyTogether(t.Context(), changes)
	check(t, err)
	reader := s.NewReader()
	defer reader.Close()
	equal(t, "plays", scannedPlays(t, reader), dailyPlays("u", 0, days))
	equal(t, "pages", len(reader.playPageKeys("u")), 3)
}

func TestAUserWithVeryManyPlays(t *testing.T) {
	const plays = 500_000 // They take more than a transaction holds.
	s := newStore(t)
	outcome, err := s.Apply(t.Context(), Change{AddPlays: dailyPlays("keen", 0, plays)})
	check(t, err)
	equal(t, "count", outcome.Plays, Count{Read: plays, Added: plays})
	late := profiles.Play{UserID: "keen", TitleID: "1", Time: firstPlayTime + 1}
	outcomes, err := s.ApplyTogether(t.Context(), []Change{{AddPlays: append(dailyPlays("keen", plays, 1), late)}})
	check(t, err)
	equal(t, "count in one transaction", outcomes[0].Plays, Count{Read: 2, Added: 2})
}

func TestErasingMorePagesThanATransactionHolds(t *testing.T) {
	s, userID := newStore(t), strings.Repeat("k", catalog.MaxIDBytes)
	// Pages of one play stand in for full ones.
	check(t, s.update(t.Context(), func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		err := overlayPlays(reader, batch, &next, func(newWriter func() *playWriter) error {
			w := newWriter()
			w.userID = userID
			for _, p := range dailyPlays(userID, 0, transactionBytes/catalog.MaxIDBytes) {
				check(t, w.writePages(w.takePageNumber(), []play{playOf(p)}))
			}
			return w.put(w.target.key(userID), encodePlayIndex(w.pages, nil))
		})
		return next, err
	}))
	isError(t, s.write(t.Context(), func(d *draft) error {
		_, err := d.eraseUser(userID)
		return err
	}), errTooLarge)
	equal(t, "existed", applyAsJSON(t, at(s, 1), Change{DeleteUser: userID}).Existed, true)
	equal(t, "a backup names the user", bytes.Contains(backupOf(t, s), []byte(userID)), false)
}

func TestRepeatedPlaysAreFolded(t *testing.T) {
	const reports = 600_000
	s := newStore(t)
	im := s.NewImport()
	report := profiles.Play{UserID: "u", TitleID: "1", Time: firstPlayTime, Seconds: new(int32)}
	for i := range reports {
		*report.Seconds = int32(reports - i)
		check(t, im.Play(report))
	}
	im.plays.filer.filing.Wait()
	if repeated, _ := im.RepeatedPlays(); repeated < reports/2 {
		t.Errorf("only %d of %d repeats were folded", repeated, reports)
	}
	changes, err := im.Commit(t.Context())
	check(t, err)
	equal(t, "count", changes.Plays, Count{Read: reports, Added: 1, Superseded: reports - 1})
	equal(t, "seconds", *storedPlays(t, s)[0].Seconds, reports)
}
