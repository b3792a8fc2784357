package records

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MaxPlays is the most plays that a request may bring.
const MaxPlays = 10_000

// NewPlay is a play as a request gives it.
type NewPlay struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
	// Time is now if it is left out.
	Time *int64 `json:"timestamp"`
	// Seconds may have a fraction, as a player's clock has. It is rounded.
	Seconds    *float64           `json:"seconds,omitempty"`
	Resolution catalog.Resolution `json:"resolution,omitempty"`
	Site       string             `json:"site,omitempty"`
	ListID     string             `json:"list_id,omitempty"`
	Position   *int               `json:"position,omitempty"`
}

// PlayCount says what became of a request's plays.
type PlayCount struct {
	store.Count
	// UnknownListIDs counts those whose list id was damaged or not ours. They are stored as unprompted.
	UnknownListIDs int `json:"unknown_list_ids,omitempty"`
}

// AddPlays stores all of the plays or none, each with its verdict. When it returns
// they are durable, and their users' next lists reflect them.
func (rs Records) AddPlays(ctx context.Context, tenant string, given []NewPlay) (count PlayCount, err error) {
	if len(given) == 0 {
		return PlayCount{}, nil
	}
	issuer, err := rs.issuerOf(ctx, given)
	if err != nil {
		return PlayCount{}, err
	}
	now, plays := time.Now(), make([]profiles.Play, len(given))
	var unknown []int
	for i, p := range given {
		if p.ListID != "" && !issuer.Issued(p.ListID) {
			p.ListID, p.Position = "", nil
			unknown = append(unknown, i)
		}
		if plays[i], err = p.complete(now); err != nil {
			return PlayCount{}, invalidRecord(fmt.Sprintf("[%d].", i), err)
		}
		if known, err := rs.findsTitle(ctx, rs.hasTitle, tenant, p.TitleID); err != nil || !known {
			return PlayCount{}, cmp.Or(err, refusal.Invalid(fmt.Sprintf("[%d].title_id", i), "%q is not in the catalog", p.TitleID))
		}
	}
	verdicts, err := rs.judge(issuer, plays)
	if err != nil {
		return PlayCount{}, err
	}
	for _, i := range unknown {
		verdicts[i].List = store.ListUnknown
	}
	outcome, err := rs.service.Apply(ctx, store.Change{AddPlays: plays, PlayVerdicts: verdicts})
	return PlayCount{Count: outcome.Plays, UnknownListIDs: len(unknown)}, err
}

// issuerOf returns what tells which of the plays' list ids are ours. A list may
// have come from another node, by a plan that this one has yet to store.
func (rs Records) issuerOf(ctx context.Context, given []NewPlay) (issuer impact.Issuer, err error) {
	if !slices.ContainsFunc(given, func(p NewPlay) bool { return p.ListID != "" }) {
		return impact.Issuer{}, nil
	}
	_, err = rs.service.Finds(ctx, func() (bool, error) {
		history, err := rs.service.Plans()
		issuer = impact.NewIssuer(history)
		return !slices.ContainsFunc(given, func(p NewPlay) bool { return issuer.Awaits(p.ListID) }), err
	})
	return issuer, err
}

// judge goes by the snapshot in service, and so by what the servers have confirmed. Without one, the verdicts are empty.
func (rs Records) judge(issuer impact.Issuer, plays []profiles.Play) ([]store.PlayVerdict, error) {
	snapshot := rs.snapshot()
	if snapshot == nil {
		return make([]store.PlayVerdict, len(plays)), nil
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	return rs.referee.Judge(reader, snapshot, issuer, plays)
}

// complete checks a play and dates it. An error begins with the field's name.
func (p NewPlay) complete(now time.Time) (profiles.Play, error) {
	play := profiles.Play{UserID: p.UserID, TitleID: p.TitleID, Time: now.Unix(), Resolution: p.Resolution, Site: p.Site, ListID: p.ListID}
	if p.Time != nil {
		play.Time = *p.Time
	}
	if p.Seconds != nil {
		if *p.Seconds < 0 || *p.Seconds > math.MaxInt32 {
			return play, fmt.Errorf("seconds %g is not a length of time from 0 to a year", *p.Seconds)
		}
		play.Seconds = new(int32(math.Round(*p.Seconds)))
	}
	if p.Position != nil {
		if *p.Position < 1 {
			return play, errors.New("position is not a place in a list, which is a whole number from 1")
		}
		play.Position = *p.Position
	}
	if err := play.Check(); err != nil {
		return play, err
	}
	return play, checkNotAhead(play.Time, now, "a play that begins now")
}

// Plays returns a page of a user's plays, oldest first, and the cursor of the next page if there is one.
// An empty after asks for the first page. It may report [refusal.ErrNotFound].
func (rs Records) Plays(tenant, userID, after string, limit *int) (plays []profiles.Play, next string, err error) {
	err = rs.readPlays(userID, limit, func(reader *store.Reader, size int) error {
		plays, next, err = rs.playsOf(reader, tenant, userID, after, size)
		if err != nil || tenant == "" || next == "" {
			return err
		}
		// A tenant must not learn from a cursor that others' titles were played.
		following, _, err := rs.playsOf(reader, tenant, userID, next, 1)
		if len(following) == 0 {
			next = ""
		}
		return err
	})
	if errors.Is(err, store.ErrBadCursor) {
		err = refusal.Invalid("after", `%.64q is not the "next" of an earlier page`, after)
	}
	return plays, next, err
}

// LatestPlays returns a page of a user's last plays, newest first. It may report [refusal.ErrNotFound].
func (rs Records) LatestPlays(tenant, userID string, limit *int) (latest []profiles.Play, err error) {
	const playsAtOnce = 4096
	err = rs.readPlays(userID, limit, func(reader *store.Reader, size int) error {
		for after := ""; ; {
			plays, next, err := rs.playsOf(reader, tenant, userID, after, playsAtOnce)
			latest = append(latest, plays...)
			latest = slices.Delete(latest, 0, max(len(latest)-size, 0))
			if err != nil || next == "" {
				return err
			}
			after = next
		}
	})
	slices.Reverse(latest)
	return latest, err
}

// readPlays checks a request for a user's plays, and then calls read with the size of its page.
func (rs Records) readPlays(userID string, limit *int, read func(reader *store.Reader, size int) error) error {
	size, err := pageSize(limit)
	if err := cmp.Or(refusal.CheckID("id", userID), err); err != nil {
		return err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	if _, known, err := summarizeUser(reader, userID); err != nil || !known {
		return cmp.Or(err, noUser(userID))
	}
	return read(reader, size)
}

// playsOf is [store.Reader.Plays] for a tenant's titles.
func (rs Records) playsOf(reader *store.Reader, tenant, userID, after string, limit int) (own []profiles.Play, next string, err error) {
	const playsAtOnce = 1024
	if tenant == "" {
		return reader.Plays(userID, after, limit)
	}
	for {
		plays, next, err := reader.Plays(userID, after, playsAtOnce)
		if err != nil {
			return nil, "", err
		}
		for i, p := range plays {
			if covered, err := rs.hasTitle(tenant, p.TitleID); err != nil {
				return nil, "", err
			} else if covered {
				own = append(own, p)
			}
			if len(own) == limit {
				_, next, err = reader.Plays(userID, after, i+1) // It gives the cursor of this very play.
				return own, next, err
			}
		}
		if next == "" {
			return own, "", nil
		}
		after = next
	}
}

// DeletePlays removes every play that began before a time, in seconds since 1970.
func (rs Records) DeletePlays(ctx context.Context, before int64) (Deleted, error) {
	outcome, err := rs.service.Apply(ctx, store.Change{DropPlaysBefore: before})
	return Deleted{Rows: outcome.DroppedPlays}, err
}

// ParseCutoff reads the time before which plays are deleted: a date, which stands
// for its start in UTC, or seconds since 1970. One in the future is most likely
// a slip that would delete every play, so it may be at most a day ahead.
func ParseCutoff(text string, now time.Time) (int64, error) {
	const field = "before"
	if text == "" {
		return 0, refusal.Invalid(field, "is required, to say which plays are meant")
	}
	cutoff, err := strconv.ParseInt(text, 10, 64)
	if date, notDate := time.Parse(time.DateOnly, text); notDate == nil {
		cutoff, err = date.Unix(), nil
	}
	switch {
	case err != nil || len(text) == len("20241231"):
		return 0, refusal.Invalid(field, "%.64q is not a date such as 2024-12-31, or a time in seconds since 1970", text)
	case cutoff <= 0:
		return 0, refusal.Invalid(field, "%s is not after 1970-01-01", text)
	case cutoff > now.Unix()+store.MostSecondsAhead:
		return 0, refusal.Invalid(field, "%s is more than a day ahead", text)
	}
	return cutoff, nil
}
