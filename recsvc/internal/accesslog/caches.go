package accesslog

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Cache is how a site's cache did on one day, by its own logs.
type Cache struct {
	Site string      `json:"site"`
	Day  catalog.Day `json:"day"`
	// Requests counts the viewers' requests for titles that have a cache status.
	Requests    int64   `json:"requests"`
	HitRate     float64 `json:"hit_rate"`
	ByteHitRate float64 `json:"byte_hit_rate"`
}

// Caches returns every site's days for which a log has given cache statuses, by site and day.
func Caches(ctx context.Context, reader *store.Reader) ([]Cache, error) {
	totals := cacheTotals{}
	err := reader.EachTraffic(ctx, func(t catalog.Traffic) error {
		totals.add(t)
		return nil
	})
	return totals.rates(), err
}

type siteDay struct {
	site string
	day  catalog.Day
}

// cacheTotals adds up the logs of each site and day.
type cacheTotals map[siteDay]catalog.Traffic

func (c cacheTotals) add(t catalog.Traffic) {
	key := siteDay{site: t.Site, day: t.Day}
	sum := c[key]
	sum.Requests += t.Requests
	sum.Hits += t.Hits
	sum.SentBytes += t.SentBytes
	sum.HitBytes += t.HitBytes
	c[key] = sum
}

func (c cacheTotals) rates() []Cache {
	caches := []Cache{}
	for key, sum := range c {
		if sum.Requests == 0 {
			continue
		}
		caches = append(caches, Cache{
			Site:        key.site,
			Day:         key.day,
			Requests:    sum.Requests,
			HitRate:     float64(sum.Hits) / float64(sum.Requests),
			ByteHitRate: float64(sum.HitBytes) / float64(max(sum.SentBytes, 1)),
		})
	}
	slices.SortFunc(caches, func(a, b Cache) int { return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Day, b.Day)) })
	return caches
}
