package accesslog

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// pause is the longest gap between the requests of one viewing.
	pause = 30 * time.Minute
	// leastSweep is the number of open viewings at which the ended ones are first looked for.
	leastSweep = 1 << 16
)

// A viewing is one client's requests for one title, up to a pause.
type viewing struct {
	// day is that of its first request, and latest the time of its last.
	day    catalog.Day
	latest time.Time
	// shown has the bytes of each resolution that its addresses have named.
	shown []resolutionBytes
	// counted says that an earlier import has seen one of its requests.
	counted bool
}

type resolutionBytes struct {
	resolution catalog.Resolution
	bytes      int64
}

func (v *viewing) show(resolution catalog.Resolution, bytes int64) {
	i := slices.IndexFunc(v.shown, func(s resolutionBytes) bool { return s.resolution == resolution })
	if i < 0 {
		i, v.shown = len(v.shown), append(v.shown, resolutionBytes{resolution: resolution})
	}
	v.shown[i].bytes += bytes
}

// resolution returns the one with the most bytes, or 0 if no address has named any.
func (v *viewing) resolution() catalog.Resolution {
	if len(v.shown) == 0 {
		return 0
	}
	return slices.MaxFunc(v.shown, func(a, b resolutionBytes) int {
		return cmp.Or(cmp.Compare(a.bytes, b.bytes), cmp.Compare(a.resolution, b.resolution))
	}).resolution
}

func (v *viewing) isOverAt(now time.Time) bool { return now.Sub(v.latest).Abs() > pause }

type viewingKey struct {
	// client is a hash whose seed never leaves the process. It spares keeping the line in memory.
	client uint64
	title  *catalog.Title
}

// A viewingCounter turns requests, which come roughly in order of time, into views.
// It holds only the viewings that are under way.
type viewingCounter struct {
	seed    maphash.Seed
	open    map[viewingKey]*viewing
	sweepAt int
	// views has the counts, by rows whose own Count is 0 and that have no region.
	views map[catalog.Views]int64
}

func newViewingCounter() *viewingCounter {
	return &viewingCounter{seed: maphash.MakeSeed(), open: map[viewingKey]*viewing{}, sweepAt: leastSweep, views: map[catalog.Views]int64{}}
}

// add takes a request for a title. counted says that an earlier import has seen it.
func (c *viewingCounter) add(r request, m match, counted bool) {
	key := viewingKey{client: maphash.Comparable(c.seed, [...]string{r.address, r.forwardedFor, r.agent}), title: m.title}
	v := c.open[key]
	if v != nil && v.isOverAt(r.time) {
		c.end(key)
		v = nil
	}
	if v == nil {
		c.sweepIfFull(r.time)
		v = &viewing{day: catalog.DayOf(r.time), latest: r.time}
		c.open[key] = v
	}
	if r.time.After(v.latest) {
		v.latest = r.time
	}
	if m.resolution != 0 {
		v.show(m.resolution, r.bytes)
	}
	v.counted = v.counted || counted
}

func (c *viewingCounter) sweepIfFull(now time.Time) {
	if len(c.open) < c.sweepAt {
		return
	}
	for key, v := range c.open {
		if v.isOverAt(now) {
			c.end(key)
		}
	}
	c.sweepAt = max(2*len(c.open), leastSweep)
}

func (c *viewingCounter) end(key viewingKey) {
	if v := c.open[key]; !v.counted {
		c.views[catalog.Views{TitleID: key.title.ID, Day: v.day, Resolution: v.resolution()}]++
	}
	delete(c.open, key)
}

// finish ends every viewing, and returns in order the views of those that no earlier import has seen.
func (c *viewingCounter) finish(region string) []catalog.Views {
	for key := range c.open {
		c.end(key)
	}
	rows := slices.SortedFunc(maps.Keys(c.views), func(a, b catalog.Views) int {
		return cmp.Or(catalog.CompareIDs(a.TitleID, b.TitleID), cmp.Compare(a.Day, b.Day), cmp.Compare(a.Resolution, b.Resolution))
	})
	for i, row := range rows {
		rows[i].Count, rows[i].Region = c.views[row], region
	}
	return rows
}
