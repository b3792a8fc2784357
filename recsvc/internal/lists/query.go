package lists

import (
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Query is what a request may ask of a list. What it leaves out comes from the
// user's record, and then from the plan.
type Query struct {
	Count *int `json:"n,omitempty"`
	// Offset passes over so many titles, in pages of the count.
	Offset    *int               `json:"offset,omitempty"`
	Device    catalog.Resolution `json:"max_resolution,omitempty"`
	Tolerance *float64           `json:"tolerance,omitempty"`
	// Codecs, if any, are those that the device decodes.
	Codecs []string `json:"codec,omitempty"`
	// MaxBitrate, if given, is the most bits a second that the connection carries.
	MaxBitrate *int64 `json:"max_bitrate,omitempty"`
	// Site names the sites in reach, separated by commas. Without it, X and Y put
	// in reach those around that position.
	Site string   `json:"site,omitempty"`
	X    *float64 `json:"x,omitempty"`
	Y    *float64 `json:"y,omitempty"`
	// Tenant, if any, admits only that tenant's titles.
	Tenant string `json:"tenant,omitempty"`
	// Genres, if any, admits only titles with one of them.
	Genres    []string  `json:"genre,omitempty"`
	AllGenres AllGenres `json:"all_genres,omitzero"`
	// Country and AgeLimit say which titles the viewer may watch.
	Country  string `json:"country,omitempty"`
	AgeLimit *int   `json:"age_limit,omitempty"`
	// Pins are ids of titles, or names of series, that come first.
	Pins []string `json:"pin,omitempty"`
	// Exclude leaves out titles by id. Unknown ones are ignored.
	Exclude []string `json:"exclude,omitempty"`
	// Plain asks for the best list, whatever is cached.
	Plain bool `json:"plain,omitempty"`
}

// terms are all that a list depends on, beside the snapshot and the scores. No
// later step sees the [Query], so equal terms are sure to give equal lists.
type terms struct {
	// Query says which titles are eligible. Its Exclude may be shared, so a rule replaces it and never changes it.
	profiles.Query
	reach  reach
	tenant string
	offset int
	pins   []pin
	// unknown has the pins that are not in the catalog.
	unknown []string
}

// A rule checks its part of a query, and lays that over the terms.
type rule func(*Snapshot, *Query, *terms) error

// rules are applied in this order, on every route.
var rules = []rule{
	applyDevice,
	applyCodecs,
	applyMaxBitrate,
	applyCount,
	applyOffset,
	applyTolerance,
	applyGenres,
	applyAllGenres,
	applyCountry,
	applyAgeLimit,
	applyTenant,
	applyExclusions,
	applyPins,
	applyPosition,
	applySites,
	applyPlain,
}

// The most that a request's lists may hold.
const maxListedTitles, maxListedGenres = 10_000, 100

func checkLength(field string, list []string, most int) error {
	if len(list) > most {
		return refusal.Invalid(field, "holds %d items, and the most is %d", len(list), most)
	}
	return nil
}

// splitUnknown cuts each value at its commas, unless the catalog knows it whole.
func splitUnknown(field string, values []string, most int, find func(string) (int, bool)) (parts []string, err error) {
	for _, value := range values {
		if _, known := find(value); known {
			parts = append(parts, value)
			continue
		}
		for part := range strings.SplitSeq(value, ",") {
			if part = strings.TrimSpace(part); part != "" {
				parts = append(parts, part)
			}
		}
	}
	return parts, checkLength(field, parts, most)
}

// applyDevice leaves the terms as they are for a device that plays the same rungs as the usual one.
func applyDevice(s *Snapshot, q *Query, t *terms) error {
	if q.Device != 0 && s.catalog.Rank(q.Device) != s.catalog.Rank(t.Device) {
		t.Device = q.Device
	}
	return nil
}

func applyCodecs(_ *Snapshot, q *Query, t *terms) error {
	const most = 64
	codecs, err := splitUnknown("codec", q.Codecs, most, func(string) (int, bool) { return 0, false })
	if err != nil {
		return err
	}
	var families []string
	for _, codec := range codecs {
		if err := catalog.CheckCodec(codec); err != nil {
			return refusal.InField("codec", err)
		}
		families = append(families, catalog.CodecFamily(codec))
	}
	slices.Sort(families)
	t.Decoder.Codecs = slices.Compact(families)
	return nil
}

func applyMaxBitrate(_ *Snapshot, q *Query, t *terms) error {
	if q.MaxBitrate == nil {
		return nil
	}
	if t.Decoder.MaxBitrate = *q.MaxBitrate; *q.MaxBitrate < 1 {
		return refusal.Invalid("max_bitrate", "%d is not a number of bits a second above 0", *q.MaxBitrate)
	}
	return nil
}

func applyCount(_ *Snapshot, q *Query, t *terms) error {
	if q.Count == nil {
		return nil
	}
	if t.Count = *q.Count; t.Count < 1 || t.Count > plans.MaxCount {
		return refusal.Invalid("n", "%d is not between 1 and %d", t.Count, plans.MaxCount)
	}
	return nil
}

func applyTolerance(_ *Snapshot, q *Query, t *terms) error {
	if q.Tolerance == nil {
		return nil
	}
	t.Tolerance = *q.Tolerance
	return refusal.InField("tolerance", profiles.CheckTolerance(t.Tolerance))
}

func applyCountry(_ *Snapshot, q *Query, t *terms) (err error) {
	if q.Country == "" {
		return nil
	}
	t.Clearance.Country, err = catalog.ParseCountry(q.Country)
	return refusal.InField("country", err)
}

func applyAgeLimit(_ *Snapshot, q *Query, t *terms) error {
	if q.AgeLimit == nil {
		return nil
	}
	t.Clearance.AgeLimit, t.Clearance.AgeLimited = *q.AgeLimit, true
	return refusal.InField("age_limit", catalog.CheckAge(*q.AgeLimit))
}

// applyTenant comes before every other rule that leaves out titles, since it starts them from a shared set.
func applyTenant(s *Snapshot, q *Query, t *terms) error {
	if q.Tenant == "" {
		return nil
	}
	hidden, ok := s.hiddenFrom[q.Tenant]
	if !ok {
		return refusal.Invalid("tenant", "%.64q has no title, and is not in the plan", q.Tenant)
	}
	t.tenant, t.Exclude = q.Tenant, hidden()
	return nil
}

func applyExclusions(s *Snapshot, q *Query, t *terms) error {
	ids, err := splitUnknown("exclude", q.Exclude, maxListedTitles, s.catalog.Find)
	if err != nil || len(ids) == 0 {
		return err
	}
	excluded := roaring.New()
	for _, id := range ids {
		if title, ok := s.catalog.Find(id); ok {
			excluded.AddInt(title)
		}
	}
	if t.Exclude != nil {
		excluded.Or(t.Exclude)
	}
	t.Exclude = excluded
	return nil
}

func applyPosition(s *Snapshot, q *Query, t *terms) error {
	switch {
	case q.X == nil && q.Y == nil:
		return nil
	case q.X == nil:
		return refusal.Invalid("x", "is required with y")
	case q.Y == nil:
		return refusal.Invalid("y", "is required with x")
	}
	position := catalog.Position{X: *q.X, Y: *q.Y}
	if err := position.Check(); err != nil {
		return refusal.Invalid("x", "and y are refused: %v", err)
	}
	t.reach = s.directory.Reach(profiles.User{Position: &position})
	return nil
}

// applySites comes after applyPosition, since sites that are named beat a position.
func applySites(s *Snapshot, q *Query, t *terms) (err error) {
	if q.Site != "" {
		t.reach, err = s.findSites(q.Site)
	}
	return err
}

func applyPlain(_ *Snapshot, q *Query, t *terms) error {
	t.Plain = t.Plain || q.Plain // A user who is held back stays so.
	return nil
}
