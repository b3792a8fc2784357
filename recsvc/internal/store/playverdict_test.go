package store

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
)

func trackedSince(t *testing.T, s *Store, since int64) (all []TrackedPlay) {
	reader := s.NewReader()
	defer reader.Close()
	check(t, reader.EachUserSince(t.Context(), since, func(_ string, plays []TrackedPlay) error {
		all = append(all, plays...)
		return nil
	}))
	return all
}

func TestVerdictsSurviveLargeBatchesAndBackups(t *testing.T) {
	// The second batch is too large for a transaction.
	for _, days := range []int{3 * mostPagePlays, 12_000} {
		c := Change{AddPlays: dailyPlays("keen", 0, days), PlayVerdicts: make([]PlayVerdict, days)}
		var want, wantListed []TrackedPlay
		for i := range c.AddPlays {
			c.AddPlays[i].Site = strings.Repeat("s", 250)
			c.PlayVerdicts[i] = PlayVerdict{
				Plan: uint64(1 + i), Holdback: 100_000, HeldBack: i%2 == 0, Cacheable: i%3 == 0, Hit: i%5 == 0, BlindHit: i%7 == 0, Size: 5e9, Duration: i,
			}
			switch i {
			case 7:
				c.PlayVerdicts[i].List = ListUnknown
			case days - 100:
				c.AddPlays[i].ListID, c.PlayVerdicts[i].List = "a", ListOurs
			}
			tracked := Track(c.AddPlays[i])
			tracked.Verdict = c.PlayVerdicts[i]
			if want = append(want, tracked); tracked.Verdict.List != ListUnchecked {
				wantListed = append(wantListed, tracked)
			}
		}
		s := newStore(t)
		applyAsJSON(t, s, c)
		check(t, s.Replace(t.Context(), bytes.NewReader(backupOf(t, s))))
		equal(t, "the later plays are as posted", slices.Equal(trackedSince(t, s, want[700].Time), want[700:]), true)

		reader := s.NewReader()
		var listed []TrackedPlay
		check(t, reader.EachListedPlays(t.Context(), func(_ string, plays []TrackedPlay) error {
			listed = append(listed, plays...)
			return nil
		}))
		reader.Close()
		equal(t, "listed plays", listed, wantListed)
	}
}

func TestALaterVerdictCountsOnlyIfItKnowsMore(t *testing.T) {
	for name, c := range map[string]struct {
		first, later profiles.Play
		wantPlan     uint64
	}{
		"progress":                      {later: profiles.Play{Seconds: new(int32(900))}, wantPlan: 1},
		"a retry":                       {first: profiles.Play{ListID: "a", Resolution: 720}, later: profiles.Play{ListID: "a", Resolution: 720}, wantPlan: 1},
		"the resolution":                {first: profiles.Play{ListID: "a"}, later: profiles.Play{Resolution: 720}, wantPlan: 2},
		"the list":                      {later: profiles.Play{ListID: "a"}, wantPlan: 2},
		"the list without a resolution": {first: profiles.Play{Resolution: 720}, later: profiles.Play{ListID: "a"}, wantPlan: 1},
		"the site without the list":     {first: profiles.Play{ListID: "a"}, later: profiles.Play{Site: "north"}, wantPlan: 1},
	} {
		s := newStore(t)
		for i, p := range []profiles.Play{c.first, c.later} {
			p.UserID, p.TitleID, p.Time = "u", "1", firstPlayTime
			applyAsJSON(t, s, Change{AddPlays: []profiles.Play{p}, PlayVerdicts: []PlayVerdict{{Plan: uint64(1 + i)}}})
		}
		equal(t, name, trackedSince(t, s, 0)[0].Verdict.Plan, c.wantPlan)
	}
}

func TestAPlayFromAListToContinueIsNotPrompted(t *testing.T) {
	continuing := (&listid.List{Plan: 1, Length: 3, HeldBack: true, Continuing: true}).String()
	for id, want := range map[string]bool{
		"": false, continuing: false, continuing + "x": true, "home": true, (&listid.List{Plan: 1, Length: 3, HeldBack: true}).String(): true,
	} {
		p := play{listID: id}
		equal(t, id, p.played(0).Prompted, want)
	}
}
