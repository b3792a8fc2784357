package store

import (
	"bytes"
	"maps"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// importBallast stores so many ratings of one user that a few more go into the overlay.
func importBallast(t *testing.T, s *Store, ratings int, value float32) {
	im := s.NewImport()
	for title := range ratings {
		check(t, im.Rating(profiles.Rating{UserID: "ballast", TitleID: strconv.Itoa(10000 + title), Value: value, Time: 1700000000}))
	}
	_, err := im.Commit(t.Context())
	check(t, err)
}

func hasRatingsOverlay(s *Store) bool {
	reader := s.NewReader()
	defer reader.Close()
	base, top := reader.head.ratings()
	return top != base
}

// ratingsBesideBallast holds a scan to the reads of single users.
func ratingsBesideBallast(t *testing.T, rt *rapid.T, s *Store) map[RatingID]profiles.Rating {
	reader := s.NewReader()
	defer reader.Close()
	all, byUser := map[RatingID]profiles.Rating{}, map[string][]profiles.Rating{}
	check(rt, reader.Scan(t.Context(), loaders.Sink{Rating: func(r profiles.Rating) error {
		if r.UserID != "ballast" {
			all[RatingID{r.UserID, r.TitleID}], byUser[r.UserID] = r, append(byUser[r.UserID], r)
		}
		return nil
	}}))
	for _, id := range someIDs {
		own, found, err := reader.Ratings(id, "", len(someIDs))
		check(rt, err)
		equal(rt, "ratings of "+id, own, byUser[id])
		equal(rt, "has ratings", found, len(own) > 0)
	}
	ids, err := reader.UserIDs("", "", 100)
	check(rt, err)
	slices.Sort(ids)
	byUser["ballast"] = nil
	equal(rt, "users", ids, slices.Sorted(maps.Keys(byUser)))
	return all
}

func TestRatingsOverlayAgreesWithModel(t *testing.T) {
	s, overlaid, folded := newStore(t), 0, 0
	aRating := rapid.Custom(func(t *rapid.T) profiles.Rating {
		return profiles.Rating{
			UserID: rapid.SampledFrom(someIDs[:4]).Draw(t, "user"), TitleID: rapid.SampledFrom(someIDs[:11]).Draw(t, "title"),
			Value: rapid.SampledFrom([]float32{1, 3.7}).Draw(t, "value"), Time: rapid.Int64Range(0, 2).Draw(t, "time"),
		}
	})
	rapid.Check(t, func(rt *rapid.T) {
		check(rt, s.db.Update(forgetHead))
		importBallast(t, s, 150, 1)
		var want table[RatingID, profiles.Rating]
		for range 6 {
			want.begin()
			switch r := aRating.Draw(rt, "rating"); rapid.IntRange(0, 6).Draw(rt, "step") {
			case 4:
				_, err := s.Apply(t.Context(), Change{PutRating: &r})
				check(rt, err)
				want.put(RatingID{r.UserID, r.TitleID}, r, true)
			case 5:
				_, err := s.Apply(t.Context(), Change{DeleteRating: &RatingID{r.UserID, r.TitleID}})
				check(rt, err)
				delete(want.now, RatingID{r.UserID, r.TitleID})
			case 6:
				_, err := s.Apply(t.Context(), Change{DeleteUser: r.UserID})
				check(rt, err)
				maps.DeleteFunc(want.now, func(id RatingID, _ profiles.Rating) bool { return id.UserID == r.UserID })
			default:
				ratings, had := rapid.SliceOfN(aRating, 5, 20).Draw(rt, "ratings"), hasRatingsOverlay(s)
				for _, r := range ratings {
					id := RatingID{r.UserID, r.TitleID}
					want.put(id, r, r.Time == 0 || r.Time >= want.now[id].Time)
				}
				count, err := s.importRatings(t.Context(), ratings, 0)
				check(rt, err)
				equal(rt, "count", count, want.count())
				if hasRatingsOverlay(s) {
					overlaid++
				} else if had {
					folded++
				}
			}
			equal(rt, "ratings", ratingsBesideBallast(t, rt, s), want.now)
		}
		equal(rt, "stray keys", strayKeys(s), 0)
	})
	equal(t, "imports both made overlays and folded them", overlaid > 0 && folded > 0, true)
}

func TestBackupCarriesTheRatingsOverlay(t *testing.T) {
	s := newStore(t)
	importBallast(t, s, 200, 1)
	importBallast(t, s, 3, 2)
	importBallast(t, s, 2, 3) // The overlay's number no longer follows the base's.
	equal(t, "has an overlay", hasRatingsOverlay(s), true)
	var backup bytes.Buffer
	check(t, s.Backup(t.Context(), &backup))

	other := newStore(t)
	importBallast(t, other, 5, 5)
	check(t, other.Replace(t.Context(), &backup))
	reader := other.NewReader()
	defer reader.Close()
	ratings, _, err := reader.Ratings("ballast", "", 1000)
	check(t, err)
	equal(t, "ratings", len(ratings), 200)
	equal(t, "values", [3]float32{ratings[1].Value, ratings[2].Value, ratings[3].Value}, [3]float32{3, 2, 1})
}
