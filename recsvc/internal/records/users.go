package records

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// UserSummary is a user's record, and the counts of their ratings and plays.
type UserSummary struct {
	profiles.User
	Ratings int `json:"rating_count"`
	Plays   int `json:"play_count"`
}

// User is what is stored of a user, and what the plan in service makes of it.
type User struct {
	UserSummary
	// Effective is nil, and Genres is empty, while there is no plan.
	Effective *EffectiveSettings `json:"effective,omitempty"`
	// Genres has the largest share first.
	Genres []GenreShare `json:"genre_profile"`
}

// EffectiveSettings is a user's record as the plan completes it.
type EffectiveSettings struct {
	Device    catalog.Resolution `json:"max_resolution"`
	Weight    float64            `json:"recommendation_weight"`
	Tolerance float64            `json:"tolerance"`
	// Sites are those in the user's reach, their home first.
	Sites []string `json:"sites"`
	// Country and AgeLimit decide what the user may watch. Each is left out if the user has none.
	Country  string `json:"country,omitempty"`
	AgeLimit *int   `json:"age_limit,omitempty"`
	// Simulated says that the device is drawn, and the weight too unless the record has one.
	Simulated bool `json:"simulated"`
}

// GenreShare is one genre's part of a user's ratings and plays.
type GenreShare struct {
	Genre string  `json:"genre"`
	Share float64 `json:"share"`
}

// User returns someone who has a record, a rating or a play, or reports [refusal.ErrNotFound].
func (rs Records) User(id string) (User, error) {
	if err := refusal.CheckID("id", id); err != nil {
		return User{}, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	summary, found, err := summarizeUser(reader, id)
	if err != nil || !found {
		return User{}, cmp.Or(err, noUser(id))
	}
	return rs.describeUser(reader, summary)
}

func noUser(id string) error { return refusal.NotFound("nothing is stored of user %q", id) }

func summarizeUser(reader *store.Reader, id string) (u UserSummary, found bool, err error) {
	if u.User, found, err = reader.User(id); err != nil {
		return u, false, err
	}
	u.ID = id
	u, err = withCounts(reader, u.User)
	return u, found || u.Ratings > 0 || u.Plays > 0, err
}

func withCounts(reader *store.Reader, record profiles.User) (u UserSummary, err error) {
	u.User = record
	if u.Ratings, err = reader.CountRatings(record.ID); err != nil {
		return u, err
	}
	u.Plays, err = reader.CountPlays(record.ID)
	return u, err
}

func (rs Records) describeUser(reader *store.Reader, summary UserSummary) (User, error) {
	u := User{UserSummary: summary, Genres: []GenreShare{}}
	snapshot := rs.snapshot()
	if snapshot == nil {
		return u, nil
	}
	stored, _, err := dataset.ReadUser(reader, u.ID, snapshot.Catalog())
	if err != nil {
		return User{}, err
	}
	stored.User = u.User
	v := snapshot.Plan().Assumptions().Complete(stored, snapshot.Plan().Simulated)
	u.Effective = &EffectiveSettings{
		Device: v.Device, Weight: v.Weight, Tolerance: v.Tolerance, Simulated: snapshot.Plan().Simulated && u.MaxResolution == 0,
		Sites: snapshot.SitesOf(u.User), Country: u.Country, AgeLimit: u.AgeLimit,
	}
	u.Genres = genreShares(snapshot.Catalog(), v.Profile)
	return u, nil
}

func genreShares(c *catalog.Catalog, p profiles.Profile) []GenreShare {
	shares, total := []GenreShare{}, 0.0
	for genre, stars := range profiles.GenreVector(c, p) {
		if stars > 0 {
			shares, total = append(shares, GenreShare{c.Genres()[genre], stars}), total+stars
		}
	}
	for i := range shares {
		shares[i].Share /= total
	}
	slices.SortFunc(shares, func(a, b GenreShare) int { return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.Genre, b.Genre)) })
	return shares
}

// Users returns a page of those who have a record, a rating or a play and whose id
// has the prefix, and whether more follow. It is paged as [Records.Ratings] is.
func (rs Records) Users(prefix, afterID string, limit *int) (page []UserSummary, more bool, err error) {
	size, err := pageSize(limit)
	if err != nil {
		return nil, false, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	ids, err := reader.UserIDs(prefix, afterID, size+1)
	if err != nil {
		return nil, false, err
	}
	page = make([]UserSummary, min(size, len(ids)))
	for i := range page {
		if page[i], _, err = summarizeUser(reader, ids[i]); err != nil {
			return nil, false, err
		}
	}
	return page, len(ids) > size, nil
}

// PutUser adds or replaces a user's record, and leaves their ratings and plays.
func (rs Records) PutUser(ctx context.Context, id string, record profiles.User) (u User, created bool, err error) {
	if err := cmp.Or(refusal.CheckID("id", id), adoptID("user_id", &record.ID, id)); err != nil {
		return User{}, false, err
	}
	if err := record.Check(); err != nil {
		return User{}, false, invalidRecord("", err)
	}
	record.Country = record.Clearance().Country
	if err := checkRecordSize(record); err != nil {
		return User{}, false, err
	}
	outcome, err := rs.service.Apply(ctx, store.Change{PutUser: &record})
	if err != nil {
		return User{}, false, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	summary, err := withCounts(reader, record)
	if err != nil {
		return User{}, false, err
	}
	u, err = rs.describeUser(reader, summary)
	return u, !outcome.Existed, err
}

// DeleteUser erases a user's record, ratings, plays and scores. It may report [refusal.ErrNotFound].
func (rs Records) DeleteUser(ctx context.Context, id string) error {
	if err := refusal.CheckID("id", id); err != nil {
		return err
	}
	outcome, err := rs.service.Apply(ctx, store.Change{DeleteUser: id})
	if err == nil && !outcome.Existed {
		return noUser(id)
	}
	return err
}
