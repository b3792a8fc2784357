package lists

import (
	"reflect"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// smallSnapshot has two sites that lie apart, and two titles of different tenants, genres and resolutions.
func smallSnapshot(t *testing.T) *Snapshot {
	c, err := catalog.New([]catalog.Title{
		{ID: "1", Tenant: "red", Genres: []string{"Drama"}, Renditions: []catalog.Rendition{{Resolution: 480, Size: 1}}},
		{ID: "2", Tenant: "blue", Genres: []string{"War"}, Renditions: []catalog.Rendition{{Resolution: 1080, Size: 1}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	plan := plans.Plan{Settings: plans.Defaults(), Sites: []plans.SitePlan{
		{Site: "east", Position: &catalog.Position{}, Range: 10},
		{Site: "west", Position: &catalog.Position{X: 100}, Range: 10},
	}}
	return NewSnapshot(nil, plan, profiles.NewRanker(c, profiles.NewGenreModel(c), nil), func(string) *roaring.Bitmap { return roaring.New() }, DefaultUserMemory)
}

// A field that no rule reads would be accepted, and then have no effect on the list.
func TestEveryFieldOfAQueryReachesTheTerms(t *testing.T) {
	examples := map[string]Query{
		"Count":      {Count: new(1)},
		"Device":     {Device: 480},
		"Tolerance":  {Tolerance: new(0.5)},
		"Codecs":     {Codecs: []string{"avc1.64001f"}},
		"MaxBitrate": {MaxBitrate: new(int64(1e6))},
		"Offset":     {Offset: new(1)},
		"AllGenres":  {AllGenres: AllGenres{Names: []string{"War"}}},
		"Country":    {Country: "br"},
		"AgeLimit":   {AgeLimit: new(0)},
		"Pins":       {Pins: []string{"2"}},
		"Site":       {Site: "west"},
		"X":          {X: new(100.0), Y: new(0.0)},
		"Y":          {X: new(0.0), Y: new(100.0)},
		"Tenant":     {Tenant: "red"},
		"Genres":     {Genres: []string{"War"}},
		"Exclude":    {Exclude: []string{"1"}},
		"Plain":      {Plain: true},
	}
	s := smallSnapshot(t)
	nobody := s.newUser(dataset.User{}, false)
	changesTerms := func(q Query) bool {
		r, err := s.newRequest(nobody, q)
		if err != nil {
			t.Fatal(err)
		}
		return !reflect.DeepEqual(r.terms, nobody.usual)
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Query]()) {
		if !changesTerms(examples[field.Name]) {
			t.Errorf("%s has no example here, or no rule", field.Name)
		}
	}
	if changesTerms(Query{Count: new(s.plan.Count), Device: 2160, Site: "east"}) {
		t.Error("a query that repeats the usual terms does not get the usual list")
	}
}
