package store

import (
	"context"
	"math"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A TrackedPlay is a [profiles.Play] without its user, and with its verdict.
type TrackedPlay struct {
	TitleID string
	Time    int64
	// Seconds is negative if the play's length is not known.
	Seconds    int32
	Resolution catalog.Resolution
	Site       string
	ListID     string
	Position   int
	Verdict    PlayVerdict
}

// Track returns a play as it would be read back, before it has a verdict.
func Track(p profiles.Play) TrackedPlay {
	own := playOf(p)
	return own.tracked(PlayVerdict{})
}

func (p *play) tracked(v PlayVerdict) TrackedPlay {
	return TrackedPlay{
		TitleID: p.titleID, Time: p.time, Seconds: p.seconds, Resolution: p.resolution,
		Site: p.site, ListID: p.listID, Position: int(p.position), Verdict: v,
	}
}

// EachListedPlays lends visit, for each user who has plays, those that came with a list id.
// It reads no page that lacks such plays.
func (r *Reader) EachListedPlays(ctx context.Context, visit func(userID string, plays []TrackedPlay) error) error {
	listed := playFilter{page: func(page playPage) bool { return page.listed }, play: (*play).isListed}
	return r.eachTracked(ctx, r.head.playGenerations(), listed, visit)
}

// EachUserSince lends visit every user's plays from a time on, also if they have none.
// It reads no page that ends before the time.
func (r *Reader) EachUserSince(ctx context.Context, since int64, visit func(userID string, plays []TrackedPlay) error) error {
	late := playFilter{
		page: func(page playPage) bool { return page.last.time >= since },
		play: func(p *play) bool { return p.time >= since },
	}
	return r.eachTracked(ctx, r.head.userGenerations(), late, visit)
}

// A playFilter says which plays are wanted, and which pages may hold one.
type playFilter struct {
	page func(playPage) bool
	play func(*play) bool
}

func (r *Reader) eachTracked(ctx context.Context, users []generation, wanted playFilter, visit func(string, []TrackedPlay) error) error {
	if r.err != nil {
		return r.err
	}
	read := func(userID string, plays *[]TrackedPlay) (err error) {
		if *plays, err = wanted.appendOf((*plays)[:0], playSource{reader: r}, userID); err != nil {
			return readingPlays(userID, err)
		}
		return nil
	}
	ids := r.idsIn(users, "", "", math.MaxInt)
	return readAhead(ctx, ids, read, func(userID string, plays *[]TrackedPlay) error { return visit(userID, *plays) })
}

// appendOf adds a user's wanted plays, in order of time.
func (f playFilter) appendOf(plays []TrackedPlay, source playSource, userID string) ([]TrackedPlay, error) {
	index, err := source.index(userID)
	if err != nil {
		return nil, err
	}
	for _, page := range index.pages {
		if !f.page(page) {
			continue
		}
		record, err := source.pageRecord(userID, page)
		if err != nil {
			return nil, err
		}
		if plays, err = f.appendFrom(plays, record); err != nil {
			return nil, err
		}
	}
	return f.appendFrom(plays, index.recent)
}

// appendFrom is like [decodePlays], for the wanted plays.
func (f playFilter) appendFrom(plays []TrackedPlay, record string) ([]TrackedPlay, error) {
	d := playDecoder{rest: record}
	var p play
	for d.more() {
		d.next(&p)
		if !f.play(&p) {
			continue
		}
		verdict, err := p.decodeVerdict()
		if err != nil {
			return nil, err
		}
		plays = append(plays, p.tracked(verdict))
	}
	return plays, d.err
}
