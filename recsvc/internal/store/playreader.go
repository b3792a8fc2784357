package store

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
)

// ErrBadCursor refuses an after that [Reader.Plays] did not return as next.
var ErrBadCursor = errors.New("not the next of an earlier page")

var errPageFull = errors.New("the page is full")

// Plays returns up to limit of a user's plays, oldest first, those of titles that have not been
// imported among them. after is empty, or the next of the page before. next is empty on the last page.
func (r *Reader) Plays(userID, after string, limit int) (plays []profiles.Play, next string, err error) {
	last, err := parsePlayCursor(after)
	if err != nil {
		return nil, "", err
	}
	runs := playRuns{source: playSource{reader: r}}
	err = runs.each(userID, last, func(run []play) error {
		for _, p := range run {
			if len(plays) >= limit {
				return errPageFull
			}
			plays = append(plays, p.by(userID))
			last = p.playID
		}
		return nil
	})
	switch {
	case errors.Is(err, errPageFull):
		return plays, last.cursor(), nil
	case err != nil:
		return nil, "", err
	}
	return plays, "", nil
}

// cursor returns the id as text that needs no escaping in an address.
func (id playID) cursor() string {
	if id == (playID{}) {
		return ""
	}
	return base64.RawURLEncoding.EncodeToString(appendID(binary.AppendUvarint(nil, uint64(id.time)), id.titleID))
}

// parsePlayCursor gives the zero id, which precedes every play, for the empty cursor.
func parsePlayCursor(cursor string) (id playID, err error) {
	if cursor == "" {
		return playID{}, nil
	}
	record, err := base64.RawURLEncoding.DecodeString(cursor)
	d := playDecoder{rest: string(record)}
	id.time = d.number()
	id.titleID = d.id()
	if err != nil || d.err != nil || id.time <= 0 || id.cursor() != cursor {
		return playID{}, fmt.Errorf("%.64q is %w", cursor, ErrBadCursor)
	}
	return id, nil
}

// PlayLog returns a user's plays of the titles in c, in order of time, and whether the user has played anything at all.
func (r *Reader) PlayLog(userID string, c *catalog.Catalog) (log []profiles.Played, hasPlayed bool, err error) {
	return playSource{reader: r}.appendLog(nil, userID, c)
}

// EachPlayLog calls visit with the [Reader.PlayLog] of each user who has played
// anything, and stops at the first error. The log is only lent.
func (r *Reader) EachPlayLog(ctx context.Context, c *catalog.Catalog, visit func(userID string, log []profiles.Played) error) error {
	if r.err != nil {
		return r.err
	}
	read := func(userID string, log *[]profiles.Played) (err error) {
		*log, _, err = playSource{reader: r}.appendLog((*log)[:0], userID, c)
		return err
	}
	players := r.idsIn(r.head.playGenerations(), "", "", math.MaxInt)
	return readAhead(ctx, players, read, func(userID string, log *[]profiles.Played) error { return visit(userID, *log) })
}

// CountPlays counts a user's plays, those of titles that the catalog lacks among them. It reads no page.
func (r *Reader) CountPlays(userID string) (count int, err error) {
	index, err := playSource{reader: r}.index(userID)
	if err != nil {
		return 0, readingPlays(userID, err)
	}
	recent, err := decodePlays(nil, index.recent)
	if err != nil {
		return 0, readingPlays(userID, err)
	}
	for _, page := range index.pages {
		count += page.plays
	}
	return count + len(recent), nil
}

// HasPlays reports whether any user has a play.
func (r *Reader) HasPlays() (bool, error) {
	if r.err != nil {
		return false, r.err
	}
	return len(r.idsIn(r.head.playGenerations(), "", "", 1)) > 0, nil
}

// eachPlayer calls visit with each user who has plays, in order.
func (r *Reader) eachPlayer(ctx context.Context, visit func(userID string) error) error {
	return r.eachID(ctx, r.head.playGenerations(), visit)
}

// eachID calls visit with each id that has a record in any of the generations, in order.
func (r *Reader) eachID(ctx context.Context, generations []generation, visit func(id string) error) error {
	const idsAtOnce = 4096
	if r.err != nil {
		return r.err
	}
	for after := ""; ; {
		ids := r.idsIn(generations, "", after, idsAtOnce)
		if len(ids) == 0 {
			return ctx.Err()
		}
		for _, id := range ids {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(id); err != nil {
				return err
			}
		}
		after = ids[len(ids)-1]
	}
}

// playRuns reads users' plays a page at a time.
type playRuns struct {
	source playSource
	run    []play // reused from page to page
}

// each lends visit, in order, the runs of a user's plays that follow an id.
func (p *playRuns) each(userID string, after playID, visit func(run []play) error) error {
	index, err := p.source.index(userID)
	if err != nil {
		return readingPlays(userID, err)
	}
	visitRun := func() error {
		_, wanted := splitAfter(p.run, after)
		return visit(wanted)
	}
	for _, page := range index.pages {
		if page.last.compare(after) <= 0 {
			continue
		}
		if p.run, err = p.source.page(slices.Grow(p.run[:0], page.plays), userID, page); err != nil {
			return readingPlays(userID, err)
		}
		if err := visitRun(); err != nil {
			return err
		}
	}
	if p.run, err = decodePlays(p.run[:0], index.recent); err != nil {
		return readingPlays(userID, err)
	}
	return visitRun()
}

// appendLog adds a user's plays of the titles in c, and reports whether they have any play.
func (s playSource) appendLog(log []profiles.Played, userID string, c *catalog.Catalog) ([]profiles.Played, bool, error) {
	index, err := s.index(userID)
	if err != nil {
		return nil, false, readingPlays(userID, err)
	}
	for _, page := range index.pages {
		record, err := s.pageRecord(userID, page)
		if err == nil {
			log, err = appendPlayed(slices.Grow(log, page.plays), record, c)
		}
		if err != nil {
			return nil, false, readingPlays(userID, err)
		}
	}
	if log, err = appendPlayed(log, index.recent, c); err != nil {
		return nil, false, readingPlays(userID, err)
	}
	return log, !index.isEmpty(), nil
}

// appendPlayed is like [decodePlays], for the plays of the titles in c.
func appendPlayed(log []profiles.Played, record string, c *catalog.Catalog) ([]profiles.Played, error) {
	d := playDecoder{rest: record}
	var p play
	for d.more() {
		d.next(&p)
		if title, known := c.Find(p.titleID); known {
			log = append(log, p.played(title))
		}
	}
	return log, d.err
}

func (p *play) played(title int) profiles.Played {
	return profiles.Played{
		Title:      int32(title),
		Seconds:    p.seconds,
		Time:       p.time,
		Resolution: p.resolution,
		Site:       p.site,
		Prompted:   p.listID != "" && !listid.Continues(p.listID), // No plan steers what a viewer goes on with.
	}
}

func readingPlays(userID string, err error) error {
	return fmt.Errorf("reading the plays of user %q: %w", userID, err)
}
