package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// AddRatings stores all of the ratings or none, by the rule of [Import.Rating].
// They must have passed their Check. When it returns they are durable, and
// every new [Reader] shows them.
//
// It rewrites only its users' records, unless those are too much for one
// transaction. Then it is an import, and takes as long as one.
func (s *Store) AddRatings(ctx context.Context, ratings []profiles.Rating) (Count, error) {
	return s.addRatings(ctx, ratings, 0)
}

// addRatings is [Store.AddRatings] with a [Change.Now].
func (s *Store) addRatings(ctx context.Context, ratings []profiles.Rating, now int64) (Count, error) {
	var count Count
	add := ratingsEdit(ratings, now)
	err := s.write(ctx, func(d *draft) (err error) {
		count, err = add(d)
		return err
	})
	switch {
	case errors.Is(err, errTooLarge):
		return s.importRatings(ctx, ratings, now)
	case err != nil:
		return Count{}, fmt.Errorf("storing ratings: %w", err)
	}
	return count, nil
}

// ratingsEdit does what it can before the writer's turn, and returns the rest.
func ratingsEdit(ratings []profiles.Rating, now int64) func(*draft) (Count, error) {
	titleIDs, verdicts, rows := arrangeRatings(ratings)
	return func(d *draft) (Count, error) {
		m := merger{titleIDs: titleIDs, verdicts: verdicts, now: now}
		for id, rows := range rows {
			err := d.editRatings(id, func(stored []byte) ([]byte, error) { return m.merge(stored, nil, rows) })
			if err != nil {
				return Count{}, fmt.Errorf("user %q: %w", id, err)
			}
		}
		m.count.Read = len(ratings)
		m.count.countSuperseded()
		return m.count, nil
	}
}

// AltersOnlyFeedback reports whether the change can be given to [Store.ApplyTogether].
func (c Change) AltersOnlyFeedback() bool {
	return c.kinds() == 1 && (c.AddRatings != nil || c.PutRating != nil || c.DeleteRating != nil || c.AddPlays != nil)
}

// ApplyTogether makes changes to ratings and adds plays, in order, in one transaction and so with one
// sync. It makes all or none, and fails if they are too much for a transaction.
func (s *Store) ApplyTogether(ctx context.Context, changes []Change) ([]Outcome, error) {
	outcomes := make([]Outcome, len(changes))
	return outcomes, s.write(ctx, func(d *draft) (err error) {
		for i := 0; i < len(changes) && err == nil; i++ {
			switch c := changes[i]; {
			case !c.AltersOnlyFeedback(): // The others read past the draft, and would miss its edits.
				err = errors.New("only changes to ratings and new plays can be made together")
			case c.AddRatings != nil:
				outcomes[i].Ratings, err = ratingsEdit(c.AddRatings, c.Now)(d)
			case c.AddPlays != nil:
				outcomes[i].Plays, err = playsEdit(c)(d)
			default:
				outcomes[i].Existed, err = c.editRating(d)
			}
		}
		return err
	})
}

// arrangeRatings puts ratings in the form that a merger takes, with the rows by user.
func arrangeRatings(ratings []profiles.Rating) (titleIDs []string, verdicts []verdict, rows map[string][]row) {
	for _, r := range ratings {
		titleIDs, verdicts = append(titleIDs, r.TitleID), append(verdicts, verdict{r.Value, r.Time})
	}
	slices.SortFunc(titleIDs, catalog.CompareIDs)
	rows = map[string][]row{}
	for arrival, r := range ratings {
		rank, _ := slices.BinarySearchFunc(titleIDs, r.TitleID, catalog.CompareIDs)
		rows[r.UserID] = append(rows[r.UserID], row(rank)<<32|row(arrival))
	}
	for _, own := range rows {
		slices.Sort(own)
	}
	return titleIDs, verdicts, rows
}

func (s *Store) importRatings(ctx context.Context, ratings []profiles.Rating, now int64) (Count, error) {
	im := s.NewImport()
	im.now = now
	for _, r := range ratings {
		if err := im.Rating(r); err != nil {
			return Count{}, err
		}
	}
	changes, err := im.Commit(ctx)
	return changes.Ratings, err
}

// Ratings returns up to limit of a user's ratings, and whether the user has rated
// anything at all. It begins after the title afterTitleID, rated or not, or with
// the first if that is empty. Titles that have not been imported are included.
func (r *Reader) Ratings(userID, afterTitleID string, limit int) ([]profiles.Rating, bool, error) {
	var ratings []profiles.Rating
	found, err := r.ratingsOf(userID, func(record []byte) error {
		for len(record) > 0 && len(ratings) < limit {
			titleID, verdict, rest, ok := cutRating(record)
			if !ok {
				return errDamaged
			}
			if afterTitleID == "" || catalog.CompareIDs(string(titleID), afterTitleID) > 0 {
				ratings = append(ratings, profiles.Rating{UserID: userID, TitleID: string(titleID), Value: verdict.value, Time: verdict.time})
			}
			record = rest
		}
		return nil
	})
	if err != nil {
		return nil, false, err
	}
	return ratings, found, nil
}

// Rating returns one rating, and whether there is one.
func (r *Reader) Rating(id RatingID) (rating profiles.Rating, found bool, err error) {
	_, err = r.ratingsOf(id.UserID, func(record []byte) (err error) {
		var stored verdict
		_, stored, found, err = takeRating(&record, id.TitleID)
		rating = profiles.Rating{UserID: id.UserID, TitleID: id.TitleID, Value: stored.value, Time: stored.time}
		return err
	})
	if err != nil {
		return rating, false, err
	}
	return rating, found, nil
}

// editRating makes a change that has PutRating or DeleteRating.
func (c Change) editRating(d *draft) (existed bool, err error) {
	if r := c.PutRating; r != nil {
		return d.setRating(RatingID{r.UserID, r.TitleID}, &verdict{r.Value, r.Time})
	}
	return d.setRating(*c.DeleteRating, nil)
}

// setRating replaces one rating, or deletes it if v is nil.
func (d *draft) setRating(id RatingID, v *verdict) (existed bool, err error) {
	err = d.editRatings(id.UserID, func(stored []byte) (_ []byte, err error) {
		var m merger
		if _, existed, err = m.advanceTo(&stored, id.TitleID); v != nil {
			m.record = appendRating(m.record, id.TitleID, *v)
		}
		return append(m.record, stored...), err
	})
	return existed, err
}
