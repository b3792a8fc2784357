package plans

import (
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// A change is drastic beyond these limits. docs/operations.md states them.
const (
	// maxFall is the share by which the titles, the users or the hit rate may fall.
	maxFall = 1.0 / 3
	// maxDropped is the share of the cached bytes that may be dropped.
	maxDropped = 0.5
)

// Coverage is how much of the data a plan is of use for.
type Coverage struct {
	// Titles counts those that can be recommended: they are on offer, and have a rendition.
	Titles int `json:"titles"`
	// Users counts those who are in reach of a site, and have a title left to be recommended.
	Users int `json:"users"`
}

// Comparison is how a new plan differs from the one that was in service when its data was read.
type Comparison struct {
	// From is the id of the plan that was in service.
	From string `json:"from"`
	// Before and After are the two plans' coverage. Before is nil for a plan that has none stored.
	Before *Coverage `json:"coverage_before,omitempty"`
	After  *Coverage `json:"coverage_after,omitempty"`
	// AddedBytes and DroppedBytes are the totals of the two plans' [Diff].
	AddedBytes   int64           `json:"added_bytes"`
	DroppedBytes int64           `json:"dropped_bytes"`
	Settings     []SettingChange `json:"changed_settings,omitempty"`
	// Warnings has a sentence for each way in which the change is drastic.
	Warnings []string `json:"warnings,omitempty"`
}

// Compare compares a new plan with the one in service.
func Compare(before, after Plan) *Comparison {
	moved := compare(before, after, nil).Totals
	c := &Comparison{
		From:         before.ID,
		Before:       before.Coverage,
		After:        after.Coverage,
		AddedBytes:   moved.AddedBytes,
		DroppedBytes: moved.DroppedBytes,
		Settings:     ChangedSettings(before.Settings, after.Settings),
	}
	c.checkCoverage(before, after)
	c.checkHitRate(before, after)
	c.checkDropped(before, after)
	c.checkEmptiedSites(before, after)
	return c
}

// Drastic reports whether there is any warning. A first plan has a nil comparison, which is not drastic.
func (c *Comparison) Drastic() bool { return c != nil && len(c.Warnings) > 0 }

func (c *Comparison) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func fallsTooFar(before, after float64) bool { return before-after > maxFall*before }

// checkCoverage falls back on figures that every plan has, where one has no coverage stored.
func (c *Comparison) checkCoverage(before, after Plan) {
	if before.Coverage == nil || after.Coverage == nil {
		c.checkCount("titles cached", before.cachedTitles(), after.cachedTitles())
		c.checkCount("users planned for", before.users(), after.users())
		return
	}
	c.checkCount("titles that can be recommended", before.Coverage.Titles, after.Coverage.Titles)
	c.checkCount("users who get a list", before.Coverage.Users, after.Coverage.Users)
}

func (c *Comparison) checkCount(things string, before, after int) {
	if fallsTooFar(float64(before), float64(after)) {
		c.warn("the %s fall from %s to %s", things, table.Count(before), table.Count(after))
	}
}

// checkHitRate does not hold a measured follow rate against the new plan: the old one never reached what it assumed.
func (c *Comparison) checkHitRate(before, after Plan) {
	if after.WeightBasis == Measured {
		before = before.atFollowRatesOf(after)
	}
	was, _ := before.HitRates()
	is, _ := after.HitRates()
	if fallsTooFar(was, is) {
		c.warn("the modelled hit rate falls from %s to %s", table.Percent(was, 1), table.Percent(is, 1))
	}
}

// checkDropped measures against the fuller plan, so that replacing a nearly empty one is not drastic.
func (c *Comparison) checkDropped(before, after Plan) {
	if float64(c.DroppedBytes) > maxDropped*float64(max(before.used(), after.used())) {
		c.warn("the caches drop %s of the %s that they hold, and fetch %s",
			catalog.FormatSize(c.DroppedBytes), catalog.FormatSize(before.used()), catalog.FormatSize(c.AddedBytes))
	}
}

// checkEmptiedSites finds the ruin of one site, which the totals of a large network would hide.
func (c *Comparison) checkEmptiedSites(before, after Plan) {
	const mostNamed = 5
	var emptied []string
	for _, site := range after.Sites {
		held, _ := before.Site(site.Site)
		if held.Used > 0 && site.Used == 0 && site.Reactive == "" {
			emptied = append(emptied, site.Site)
		}
	}
	switch {
	case len(emptied) == 1:
		c.warn("nothing is cached any more at site %s", emptied[0])
	case len(emptied) > mostNamed:
		c.warn("nothing is cached any more at sites %s and %d more", strings.Join(emptied[:mostNamed], ", "), len(emptied)-mostNamed)
	case len(emptied) > 1:
		c.warn("nothing is cached any more at sites %s", strings.Join(emptied, ", "))
	}
}

func (p Plan) cachedTitles() int {
	titles := map[string]bool{}
	for _, site := range p.Sites {
		for _, cached := range site.Cached {
			titles[cached.TitleID] = true
		}
	}
	return len(titles)
}

func (p Plan) users() (users int) {
	for _, site := range p.Sites {
		users += site.Users
	}
	return users
}

func (p Plan) used() (bytes int64) {
	for _, site := range p.Sites {
		bytes += site.Used
	}
	return bytes
}
