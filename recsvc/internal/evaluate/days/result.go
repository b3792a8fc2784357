package days

import (
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Result is what each policy served.
type Result struct {
	Settings   plans.Settings `json:"settings"`
	Site       string         `json:"site,omitempty"`
	FollowRate *float64       `json:"follow_rate,omitempty"`
	Simulated  bool           `json:"simulated"`
	// Rows has the plan first, and then blind, unless that is the plan. Where the catalog has
	// series, the last is the plan without next episodes, and its PlanLead is what counting them adds.
	Rows  []Row    `json:"rows"`
	Notes []string `json:"notes,omitempty"`

	generated bool
}

// withoutNext returns the row of the plan that does not count next episodes, if there is one.
func (r Result) withoutNext() (row Row, ok bool) {
	row = r.Rows[len(r.Rows)-1]
	return row, strings.HasSuffix(row.Policy, withoutNext)
}

// Row is one policy over all days.
type Row struct {
	Policy string `json:"policy"`
	Figures
	// PlaysSaved and BytesSaved are shares of what blind takes from the origin, or nil if that is nothing.
	PlaysSaved *stats.Estimate `json:"origin_plays_saved"`
	BytesSaved *stats.Estimate `json:"origin_bytes_saved"`
	// Followed counts the plays that were replaced by a pick from a list. QualityKept is the mean share of the
	// best list's worth that those lists had, and PastTolerance the share of them that gave up more than they may.
	Followed      int     `json:"followed_plays"`
	QualityKept   float64 `json:"quality_kept"`
	PastTolerance float64 `json:"past_tolerance"`
	// PlanLead is the plan's hit rate less this policy's, on the same users. It is nil for the plan itself.
	PlanLead *stats.Estimate `json:"plan_lead,omitempty"`
	Days     []DayRow        `json:"days"`
}

// DayRow is one policy on one day.
type DayRow struct {
	Day catalog.Day `json:"date"`
	Figures
}

// Figures are those of some plays, of which there is at least one.
type Figures struct {
	Plays       int             `json:"plays"`
	HitRate     *stats.Estimate `json:"hit_rate"`
	ByteHitRate *stats.Estimate `json:"byte_hit_rate"`
}

// traffic counts one user's plays and their bytes, and those of each that hit.
type traffic struct{ plays, hits, bytes, hitBytes float64 }

func (t *traffic) add(size int64, hit bool) {
	t.plays++
	t.bytes += float64(size)
	if hit {
		t.hits++
		t.hitBytes += float64(size)
	}
}

func (t traffic) originBytes() float64 { return t.bytes - t.hitBytes }

func figuresOf(byUser []traffic, seed uint64) Figures {
	var f Figures
	var hits, bytes stats.Terms
	for _, t := range byUser {
		if t.plays > 0 {
			f.Plays += int(t.plays)
			hits.Add(t.hits, t.plays)
			bytes.Add(t.hitBytes, t.bytes)
		}
	}
	f.HitRate, f.ByteHitRate = hits.Estimate(seed), bytes.Estimate(seed)
	return f
}

func (c *contender) row(plan, blind *contender, lists listTally, seed uint64) Row {
	var lead, plays, bytes stats.Terms
	for u, t := range c.byUser {
		if baseline := blind.byUser[u]; t.plays > 0 {
			lead.Add(plan.byUser[u].hits-t.hits, t.plays)
			plays.Add(t.hits-baseline.hits, baseline.plays-baseline.hits)
			bytes.Add(baseline.originBytes()-t.originBytes(), baseline.originBytes())
		}
	}
	followed := float64(max(lists.lists, 1))
	row := Row{
		Policy: c.name, Figures: figuresOf(c.byUser, seed), Days: c.days,
		PlaysSaved: plays.Estimate(seed), BytesSaved: bytes.Estimate(seed),
		Followed: lists.lists, QualityKept: 1 - lists.distortion/followed, PastTolerance: float64(lists.pastTolerance) / followed,
	}
	if c != plan {
		row.PlanLead = lead.Estimate(seed)
	}
	return row
}
