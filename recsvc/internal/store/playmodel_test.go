package store

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var (
	modelPlayers      = []string{"2", "07", "10", "ann", "anna"}
	modelPlayedTitles = []string{"3", "20", "x"}
)

const modelPlaySeconds = 1500

type playKey struct {
	userID string
	playID
}

// A playTrial makes random writes to a store and to a plain map, which must agree.
type playTrial struct {
	*testing.T
	store  *Store
	random *rand.Rand
	want   map[playKey]play
}

func TestPlaysAgreeWithAMap(t *testing.T) {
	tr := &playTrial{T: t, store: newStore(t), random: rand.New(rand.NewPCG(1, 2)), want: map[playKey]play{}}
	steps := []func(){tr.post, tr.post, tr.postTogether, tr.importAll, tr.importUntilKilled, tr.dropUntilKilled, tr.erase, tr.drop, tr.replace}
	for range 150 {
		before, wantBefore := tr.store.NewReader(), tr.sorted()
		steps[tr.random.IntN(len(steps))]()
		equal(t, "what an earlier reader sees", scannedPlays(t, before), wantBefore)
		before.Close()
		tr.compare()
	}
	check(t, tr.store.Compact(t.Context()))
	tr.compare()
	equal(t, "stray keys", strayKeys(tr.store), 0)
}

func pick[T any](random *rand.Rand, items ...T) T { return items[random.IntN(len(items))] }

// draw returns some reports, which the map has taken, and their count.
func (tr *playTrial) draw() (reports []profiles.Play, count Count) {
	folded := map[playKey]play{}
	from := tr.random.Int64N(modelPlaySeconds)
	for range pick(tr.random, 1, 20, 150, 3000) {
		p := play{
			playID:     playID{time: 1 + from + tr.random.Int64N(modelPlaySeconds-from), titleID: pick(tr.random, modelPlayedTitles...)},
			seconds:    pick[int32](tr.random, unknownSeconds, 0, 900),
			resolution: pick[catalog.Resolution](tr.random, 0, 720),
			site:       pick(tr.random, "", "north", "south"),
		}
		if p.listID = pick(tr.random, "", "a", "b"); p.listID != "" {
			p.position = tr.random.Int32N(3)
		}
		key := playKey{userID: pick(tr.random, modelPlayers...), playID: p.playID}
		reports = append(reports, p.by(key.userID))
		folded[key] = cmp.Or(folded[key], p).updatedBy(p)
	}
	for key, p := range folded {
		stored, existed := tr.want[key]
		tr.want[key] = cmp.Or(stored, p).updatedBy(p)
		count.settle(existed, tr.want[key] == stored)
	}
	count.Read = len(reports)
	count.countSuperseded()
	return reports, count
}

func (tr *playTrial) post() {
	reports, want := tr.draw()
	equal(tr, "count", applyAsJSON(tr.T, tr.store, Change{AddPlays: reports}).Plays, want)
}

func (tr *playTrial) postTogether() {
	first, wantFirst := tr.draw()
	second, wantSecond := tr.draw()
	outcomes, err := tr.store.ApplyTogether(tr.Context(), []Change{{AddPlays: first}, {AddPlays: second}})
	check(tr, err)
	equal(tr, "outcomes", outcomes, []Outcome{{Plays: wantFirst}, {Plays: wantSecond}})
}

func (tr *playTrial) importAll() {
	reports, want := tr.draw()
	var block PlayBlock
	for _, p := range reports {
		block.Add(p)
	}
	record, err := block.Take()
	check(tr, err)
	im := tr.store.NewImport()
	check(tr, im.Unpack(record))
	changes, err := im.Commit(tr.Context())
	check(tr, err)
	equal(tr, "count", changes.Plays, want)
}

// leaveOverlay makes a large write, and stops where a kill would leave the overlay in use.
func (tr *playTrial) leaveOverlay(change func(*Reader, *playWriter) error) {
	check(tr, tr.store.tidy(tr.Context()))
	_, err := tr.store.advance(tr.Context(), func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		err := overlayPlays(reader, batch, &next, func(newWriter func() *playWriter) error { return change(reader, newWriter()) })
		return next, err
	})
	check(tr, err)
}

func (tr *playTrial) importUntilKilled() {
	reports, _ := tr.draw()
	byUser := map[string][]play{}
	for _, p := range reports {
		byUser[p.UserID] = append(byUser[p.UserID], playOf(p))
	}
	tr.leaveOverlay(func(_ *Reader, w *playWriter) error {
		for userID, own := range byUser {
			check(tr, w.add(userID, own))
		}
		return nil
	})
}

// forget deletes plays from the map, and counts them.
func (tr *playTrial) forget(matches func(playKey) bool) int {
	before := len(tr.want)
	maps.DeleteFunc(tr.want, func(key playKey, _ play) bool { return matches(key) })
	return before - len(tr.want)
}

func (tr *playTrial) drawCutoff() (cutoff int64, dropped int) {
	cutoff = 1 + tr.random.Int64N(modelPlaySeconds*5/4)
	return cutoff, tr.forget(func(key playKey) bool { return key.time < cutoff })
}

func (tr *playTrial) drop() {
	cutoff, want := tr.drawCutoff()
	equal(tr, "dropped", applyAsJSON(tr.T, tr.store, Change{DropPlaysBefore: cutoff}).DroppedPlays, want)
}

func (tr *playTrial) dropUntilKilled() {
	cutoff, _ := tr.drawCutoff()
	tr.leaveOverlay(func(reader *Reader, w *playWriter) error {
		return reader.eachPlayer(tr.Context(), func(userID string) error {
			_, err := w.dropBefore(userID, cutoff)
			return err
		})
	})
}

func (tr *playTrial) erase() {
	userID := pick(tr.random, modelPlayers...)
	erased := tr.forget(func(key playKey) bool { return key.userID == userID })
	equal(tr, "existed", applyAsJSON(tr.T, tr.store, Change{DeleteUser: userID}).Existed, erased > 0)
	reader := tr.store.NewReader()
	defer reader.Close()
	equal(tr, "pages left", len(reader.playPageKeys(userID)), 0)
}

func (tr *playTrial) replace() {
	check(tr, tr.store.Replace(tr.Context(), bytes.NewReader(backupOf(tr.T, tr.store))))
}

func (tr *playTrial) sorted() (plays []profiles.Play) {
	keys := slices.SortedFunc(maps.Keys(tr.want), func(a, b playKey) int {
		return cmp.Or(catalog.CompareIDs(a.userID, b.userID), cmp.Compare(a.time, b.time), catalog.CompareIDs(a.titleID, b.titleID))
	})
	for _, key := range keys {
		plays = append(plays, tr.want[key].by(key.userID))
	}
	return plays
}

// compare holds every way of reading plays to the map.
func (tr *playTrial) compare() {
	reader := tr.store.NewReader()
	defer reader.Close()
	want := tr.sorted()
	var wantUsers []string
	for _, p := range want {
		wantUsers = append(wantUsers, p.UserID)
	}
	wantUsers = slices.Compact(wantUsers)
	users, err := reader.UserIDs("", "", len(modelPlayers))
	check(tr, err)
	equal(tr, "users", slices.Equal(users, wantUsers), true)
	hasPlays, err := reader.HasPlays()
	check(tr, err)
	equal(tr, "has plays", hasPlays, len(want) > 0)

	var paged []profiles.Play
	for _, userID := range users {
		own := pagedPlays(tr, reader, userID, 1+tr.random.IntN(2*mostPagePlays))
		count, err := reader.CountPlays(userID)
		check(tr, err)
		equal(tr, "count", count, len(own))
		paged = append(paged, own...)
	}
	equal(tr, "plays", paged, want)
	requireLogs(tr, reader, want)
}

func pagedPlays(t fataler, reader *Reader, userID string, limit int) (all []profiles.Play) {
	for after := ""; ; {
		page, next, err := reader.Plays(userID, after, limit)
		check(t, err)
		equal(t, "the page is full, or the last", len(page) == limit || next == "" && len(page) > 0, true)
		all = append(all, page...)
		if after = next; after == "" {
			return all
		}
	}
}

func requireLogs(t fataler, reader *Reader, plays []profiles.Play) {
	c, err := catalog.New([]catalog.Title{{ID: "3", Name: "Three"}, {ID: "x", Name: "X"}})
	check(t, err)
	var got, want []profiles.Played
	for _, p := range plays {
		if title, known := c.Find(p.TitleID); known {
			own := playOf(p)
			want = append(want, own.played(title))
		}
	}
	check(t, reader.EachPlayLog(context.Background(), c, func(userID string, log []profiles.Played) error {
		single, hasPlayed, err := reader.PlayLog(userID, c)
		equal(t, "the same log alone", hasPlayed && slices.Equal(single, log), true)
		got = append(got, log...)
		return err
	}))
	equal(t, "logs", slices.Equal(got, want), true)
}
