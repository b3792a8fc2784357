package servers

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// trace is the views that are replayed, as plays of renditions.
type trace struct {
	catalog *catalog.Catalog
	device  catalog.Resolution
	// plays are by region, where [outlook.National] has those of them all, and then by day.
	plays map[string]map[catalog.Day][]play
	// unplayable counts the rows that no rendition matches.
	unplayable int
}

type play struct {
	rendition int
	views     float64
}

func readTrace(ctx context.Context, reader *store.Reader, c *catalog.Catalog, device catalog.Resolution, first catalog.Day) (*trace, error) {
	t := &trace{catalog: c, device: device, plays: map[string]map[catalog.Day][]play{}}
	return t, reader.EachViews(ctx, func(titleID string, rows []catalog.Views) error {
		for _, v := range rows {
			if v.Day < first || v.Count == 0 {
				continue
			}
			rendition, ok := t.rendition(titleID, v.Resolution)
			if !ok {
				t.unplayable++
				continue
			}
			for _, region := range []string{v.Region, outlook.National} {
				if t.plays[region] == nil {
					t.plays[region] = map[catalog.Day][]play{}
				}
				t.plays[region][v.Day] = append(t.plays[region][v.Day], play{rendition, float64(v.Count)})
			}
		}
		return nil
	})
}

// rendition returns the best one within a resolution, which is the device's if it is 0.
func (t *trace) rendition(titleID string, resolution catalog.Resolution) (rendition int, ok bool) {
	title, ok := t.catalog.Find(titleID)
	if !ok {
		return 0, false
	}
	if resolution == 0 {
		resolution = t.device
	}
	return t.catalog.Best(title, t.catalog.Rank(resolution))
}

func (t *trace) regions() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(t.plays)), func(region string) bool { return region == outlook.National })
}

func (t *trace) notes() []string {
	if t.unplayable == 0 {
		return nil
	}
	return []string{"Rows of views that are left out, for an unknown title or one without a playable rendition: " + table.Count(t.unplayable) + "."}
}

// candidates are the renditions that a forecast gives views.
type candidates struct {
	items      []servers.Item
	renditions []int // by item
}

func (t *trace) candidates(demands []outlook.Demand) (c candidates) {
	devices := make([]float64, len(t.catalog.Ladder())+1)
	devices[t.catalog.Rank(t.device)] = 1
	for rendition, value := range outlook.ByRendition(t.catalog, demands, devices) {
		if value > 0 {
			c.renditions = append(c.renditions, rendition)
			c.items = append(c.items, servers.Item{TitleID: titleIDOf(t.catalog, rendition), Size: t.catalog.Rendition(rendition).Size, Value: value})
		}
	}
	return c
}

func titleIDOf(c *catalog.Catalog, rendition int) string { return c.Titles()[c.TitleOf(rendition)].ID }

// mostRequests bounds the time that a site's day takes with a reactive cache.
const mostRequests = 1_000_000

// interleave splits a day's plays into single views, in a random order. Beyond
// [mostRequests] views, each request stands for several, but for a whole number of them.
func interleave(plays []play, seed uint64, day catalog.Day) (requests []play) {
	total := 0.0
	for _, p := range plays {
		total += p.views
	}
	each := math.Ceil(total / mostRequests)
	for _, p := range plays {
		for left := p.views; left > 0; left -= each {
			requests = append(requests, play{p.rendition, min(each, left)})
		}
	}
	rand.New(rand.NewPCG(seed, uint64(day))).Shuffle(len(requests), func(i, j int) { requests[i], requests[j] = requests[j], requests[i] })
	return requests
}
