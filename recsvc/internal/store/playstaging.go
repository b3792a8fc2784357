package store

import (
	"context"
	"encoding/json"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/profiles"
)

// foldPlayPages is how many pages a group of plays fills before it is first folded.
const foldPlayPages = 256

// stagedPlays holds an import's plays much as they will be stored, by groups
// of users as [stagedRatings] does.
type stagedPlays struct {
	users, titles interner
	titleRows     []int // by title number
	groups        []playGroup
	folded        atomic.Int64 // the rows that a fold has dropped

	filer filer[userPlay]
}

type userPlay struct {
	userID string
	play
}

// A playGroup holds its users' reports in order of arrival. Each is the user's place in the group, and a play.
type playGroup struct {
	full        []string
	last        []byte
	foldedPages int // how many were full after the last fold
}

// playsByPlace holds the reports of each of a group's users.
type playsByPlace [groupUsers][]play

func (im *Import) stagePlay(userID string, report play) {
	im.changes.Plays.Read++
	im.plays.filer.add(userPlay{userID: userID, play: report}, im.plays)
}

// finish must come before the groups are read.
func (s *stagedPlays) finish() { s.filer.finish(s) }

func (s *stagedPlays) file(p userPlay) {
	user, title := s.users.number(p.userID), s.titles.number(p.titleID)
	if int(title) == len(s.titleRows) {
		s.titleRows = append(s.titleRows, 0)
	}
	s.titleRows[title]++
	if int(user/groupUsers) == len(s.groups) {
		s.groups = append(s.groups, playGroup{})
	}
	g := &s.groups[user/groupUsers]
	g.add(byte(user%groupUsers), &p.play)
	if len(g.full) >= max(foldPlayPages, 2*g.foldedPages) {
		s.folded.Add(int64(g.fold()))
	}
}

func (g *playGroup) add(place byte, report *play) {
	const usualRowBytes = 128
	g.last = appendPlay(append(g.last, place), report, 0)
	if len(g.last) > pageBytes-usualRowBytes {
		g.full = append(g.full, string(g.last))
		g.last = g.last[:0]
	}
}

// drain moves the group's reports into plays.
func (g *playGroup) drain(plays *playsByPlace) {
	for place := range plays {
		clear(plays[place]) // They would keep an earlier group's pages in memory.
		plays[place] = plays[place][:0]
	}
	for _, page := range append(g.full, string(g.last)) {
		for d := (playDecoder{rest: page}); d.more(); {
			place := d.byte()
			plays[place] = append(plays[place], d.play(0))
		}
	}
	*g = playGroup{}
}

// fold makes one row of the reports of each play, and returns how many rows it dropped.
func (g *playGroup) fold() (dropped int) {
	var reports playsByPlace
	var sorter playSorter
	g.drain(&reports)
	for place := range reports {
		plays := sorter.sort(reports[place])
		dropped += len(reports[place]) - len(plays)
		for i := range plays {
			g.add(byte(place), &plays[i])
		}
	}
	g.foldedPages = len(g.full)
	return dropped
}

// write merges the groups with the stored plays, several at a time, and adds to count.
func (s *stagedPlays) write(ctx context.Context, newWriter func() *playWriter, count *Count) error {
	writers := make([]*playWriter, min(runtime.GOMAXPROCS(0), maxMergers))
	workers, ctx := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for i := range writers {
		writers[i] = newWriter()
		workers.Go(func() error { return s.writeGroups(ctx, writers[i], &taken) })
	}
	err := workers.Wait()
	for _, w := range writers {
		count.Added += w.count.Added
		count.Replaced += w.count.Replaced
		count.Unchanged += w.count.Unchanged
	}
	return err
}

// writeGroups takes groups until none is left. taken counts those that any goroutine has taken.
func (s *stagedPlays) writeGroups(ctx context.Context, w *playWriter, taken *atomic.Int64) error {
	// Memory is released for the reason given at [releaseEvery], but by volume: a day's groups are many and small.
	const releaseEveryPages = 4096
	var reports playsByPlace
	drainedPages := 0
	for ctx.Err() == nil {
		g := int(taken.Add(1)) - 1
		if g >= len(s.groups) {
			return nil
		}
		if drainedPages += len(s.groups[g].full); drainedPages >= releaseEveryPages {
			drainedPages = 0
			debug.FreeOSMemory()
		}
		s.groups[g].drain(&reports)
		for place, userID := range s.users.ids[g*groupUsers : min((g+1)*groupUsers, len(s.users.ids))] {
			if err := w.add(userID, reports[place]); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// RepeatedPlays is like [Import.RepeatedRatings].
func (im *Import) RepeatedPlays() (repeated, all int) {
	return int(im.plays.folded.Load()), im.changes.Plays.Read
}

// playBlockKey is that of the packed record that carries a [PlayBlock] through a cluster's log.
const playBlockKey = "plays"

// A PlayBlock packs many plays as one record for [Import.Unpack], which is far quicker than a record for each.
type PlayBlock struct {
	rows  []byte // each is the user's id and a play
	plays int
}

// Add adds a play, which must have passed its Check.
func (b *PlayBlock) Add(p profiles.Play) {
	report := playOf(p)
	b.rows = appendPlay(appendID(b.rows, p.UserID), &report, 0)
	b.plays++
}

// Len returns the number of plays in the block.
func (b *PlayBlock) Len() int { return b.plays }

// Take returns the record, and empties the block.
func (b *PlayBlock) Take() ([]byte, error) {
	record, err := json.Marshal(map[string][]byte{playBlockKey: b.rows})
	*b = PlayBlock{rows: b.rows[:0]}
	return record, err
}

func (im *Import) unpackPlays(text json.RawMessage) error {
	var rows []byte
	if err := json.Unmarshal(text, &rows); err != nil {
		return err
	}
	for d := (playDecoder{rest: string(rows)}); d.more(); {
		userID := d.id()
		report := d.play(0)
		if d.err != nil {
			return d.err
		}
		if err := im.sink.Play(report.by(userID)); err != nil {
			return err
		}
	}
	return nil
}
