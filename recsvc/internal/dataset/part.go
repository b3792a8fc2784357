package dataset

import (
	"context"
	"encoding/json"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A dataset can be loaded in parts, so that a machine holds only the users whom it plans for.
// Whoever has loaded the whole gives out a summary, and a part for each group of sites.
// With those and an equal store, another gets the same audiences for those sites, bit for bit.

// Summary is what every part of a dataset needs to know of the whole. It travels as JSON.
type Summary struct {
	// ScoresOf is the stored plan whose given scores the users have, if any.
	ScoresOf string `json:"scores_of,omitempty"`
	// FollowsViews and HasRecent say whether the forecast of views counts, and whether recent plays do.
	FollowsViews bool `json:"follows_views,omitempty"`
	HasRecent    bool `json:"has_recent,omitempty"`
	// The rest is as in [recentPlays], for all sites together.
	Expected        tally     `json:"expected,omitempty"`
	Bookmarked      tally     `json:"bookmarked,omitempty"`
	ContinuedShares []float64 `json:"continued_shares,omitempty"`
}

// Part names some users, and has the recent plays at some sites, whoever made them. It travels as JSON.
type Part struct {
	UserIDs    []string         `json:"user_ids"`
	Expected   map[string]tally `json:"expected,omitempty"`
	Bookmarked map[string]tally `json:"bookmarked,omitempty"`
}

// Summary returns that of a dataset whose given scores, if it has any, are those of a stored plan.
func (d *Dataset) Summary(scoresOf string) Summary {
	s := Summary{ScoresOf: scoresOf, FollowsViews: d.outlook != nil, HasRecent: d.recent != nil}
	if s.HasRecent {
		s.Expected, s.Bookmarked = d.recent.expected.everywhere, d.recent.bookmarked.everywhere
		s.ContinuedShares = d.recent.continuedShares
	}
	return s
}

// Part returns the one that has the users at these places, in this order, and these sites.
func (d *Dataset) Part(users []int, sites []string) Part {
	p := Part{UserIDs: d.UserIDs(users)}
	if d.recent == nil {
		return p
	}
	p.Expected, p.Bookmarked = map[string]tally{}, map[string]tally{}
	for _, site := range sites {
		p.Expected[site], p.Bookmarked[site] = d.recent.expected.bySite[site], d.recent.bookmarked.bySite[site]
	}
	return p
}

// UserIDs returns those of the users at these places.
func (d *Dataset) UserIDs(users []int) []string {
	ids := make([]string, len(users))
	for i, u := range users {
		ids[i] = d.Users[u].ID
	}
	return ids
}

// LoadOutline reads a dataset without its users: the catalog, the network and the forecast of views.
// The options must have no Before and no Followed.
func LoadOutline(ctx context.Context, reader *store.Reader, o Options) (*Dataset, error) {
	if o.Now.IsZero() {
		o.Now = time.Now()
	}
	d := &Dataset{}
	err := d.loadCatalog(ctx, reader, o)
	if err != nil {
		return nil, err
	}
	if d.Network, err = reader.Network(); err != nil {
		return nil, err
	}
	if o.Forecast != nil {
		err = d.forecastViews(ctx, reader, o)
	}
	return d, err
}

// LoadPart returns a copy of an outline that has the users of a part, in the part's order.
func (d *Dataset) LoadPart(ctx context.Context, reader *store.Reader, s Summary, p Part) (*Dataset, error) {
	loaded := *d
	if !s.FollowsViews {
		loaded.outlook = nil
	}
	if s.HasRecent {
		loaded.recent = &recentPlays{
			expected:        tallies{bySite: p.Expected, everywhere: s.Expected},
			bookmarked:      tallies{bySite: p.Bookmarked, everywhere: s.Bookmarked},
			continuedShares: s.ContinuedShares,
		}
	}
	loaded.Users = make([]User, len(p.UserIDs))
	for i, id := range p.UserIDs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		user, _, err := ReadUser(reader, id, d.Catalog)
		if err != nil {
			return nil, err
		}
		if s.ScoresOf != "" {
			record, err := reader.PlanUser(s.ScoresOf, id)
			if err != nil {
				return nil, err
			}
			user.Scores, _ = DecodeScores(record, d.Catalog)
		}
		loaded.Users[i] = user
	}
	return &loaded, nil
}

// A sentTallied is a [tallied] as it travels. Its resolution is a plain number, since it may be 0.
type sentTallied struct {
	Title      int32   `json:"t"`
	Resolution int     `json:"r"`
	Weight     float64 `json:"w"`
}

// MarshalJSON implements [json.Marshaler].
func (t tally) MarshalJSON() ([]byte, error) {
	sent := make([]sentTallied, len(t))
	for i, played := range t {
		sent[i] = sentTallied{Title: played.title, Resolution: int(played.resolution), Weight: played.weight}
	}
	return json.Marshal(sent)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (t *tally) UnmarshalJSON(data []byte) error {
	var sent []sentTallied
	if err := json.Unmarshal(data, &sent); err != nil {
		return err
	}
	*t = make(tally, len(sent))
	for i, played := range sent {
		(*t)[i] = tallied{format: format{title: played.Title, resolution: catalog.Resolution(played.Resolution)}, weight: played.Weight}
	}
	return nil
}
