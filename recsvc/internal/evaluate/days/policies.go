package days

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/lru"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// holdings are the renditions of each site, under a policy that does not change them during a day.
type holdings []*roaring.Bitmap

func (h holdings) serve(r request) bool {
	return slices.ContainsFunc(r.sites, func(site int) bool { return h[site].ContainsInt(int(r.rendition)) })
}

// planned holds what a refresh at the start of each day would plan.
type planned struct {
	holdings
	reader   *store.Reader
	settings plans.Settings
	// catalog numbers the log's renditions. A day's own catalog has only those then on offer.
	catalog *catalog.Catalog
	// followRate is as that of an [Experiment].
	followRate *float64
	// followed has the plays that this policy's lists have replaced so far.
	followed dataset.Followed

	// known is the data of the latest plan, and draft what was made of it.
	known *dataset.Dataset
	draft refresh.Draft
	// plan is the latest, from which the next one's fill budget is counted.
	plan *plans.Plan
}

func (p *planned) begin(ctx context.Context, day catalog.Day) error {
	options := p.settings.Loading()
	options.Before, options.Now = day, time.Unix(dataset.StartOf(day), 0)
	options.Followed = p.followed
	known, err := dataset.Load(ctx, p.reader, options)
	if err != nil {
		return err
	}
	if p.followRate != nil {
		known = evaluate.Following(known, *p.followRate)
	}
	draft, err := refresh.Job{Settings: p.settings}.PlanSites(ctx, known, p.plan)
	if err != nil {
		return err
	}
	p.known, p.draft = known, draft
	p.plan, p.holdings = &plans.Plan{Settings: p.settings, Sites: draft.Sites}, nil
	for _, site := range draft.Sites {
		p.holdings = append(p.holdings, site.Renditions(p.catalog))
	}
	return nil
}

// mostPlayed fills each site with the renditions that were played most there in some days.
type mostPlayed struct {
	holdings
	log *playLog
	// from and to count days from the one that is replayed. The day to is not included.
	from, to catalog.Day
	// perByte ranks renditions by their plays for each byte, and not by their plays.
	perByte bool
}

func (m *mostPlayed) begin(_ context.Context, day catalog.Day) error {
	plays := make([]map[int32]float64, len(m.log.sites))
	for s := range plays {
		plays[s] = map[int32]float64{}
	}
	for _, r := range m.log.between(day+m.from, day+m.to) {
		plays[r.home()][r.rendition]++
	}
	m.holdings = nil
	for s, site := range m.log.sites {
		m.holdings = append(m.holdings, m.fill(plays[s], site.Capacity()))
	}
	return nil
}

// fill takes renditions by rank, and passes over those that no longer fit.
func (m *mostPlayed) fill(plays map[int32]float64, free int64) *roaring.Bitmap {
	worth := func(v int32) float64 {
		if m.perByte {
			return plays[v] / float64(m.log.size(v))
		}
		return plays[v]
	}
	ranked := slices.SortedFunc(maps.Keys(plays), func(a, b int32) int {
		return cmp.Or(cmp.Compare(worth(b), worth(a)), cmp.Compare(a, b))
	})
	held := roaring.New()
	for _, v := range ranked {
		if size := m.log.size(v); size <= free {
			held.AddInt(int(v))
			free -= size
		}
	}
	return held
}

// reactive has an LRU cache at each site, which goes on learning during a day.
type reactive struct {
	log    *playLog
	caches []*lru.Cache
	// next is the first day whose plays the caches have not been given.
	next catalog.Day
}

func newReactive(l *playLog) *reactive {
	p := &reactive{log: l}
	for _, site := range l.sites {
		p.caches = append(p.caches, lru.New(site.Capacity()))
	}
	return p
}

// begin warms the caches with the earlier plays that were not replayed.
func (p *reactive) begin(_ context.Context, day catalog.Day) error {
	for _, r := range p.log.between(p.next, day) {
		p.serve(r)
	}
	p.next = day + 1
	return nil
}

// serve asks the first site in reach that holds the rendition. If none does, it enters the home's cache.
func (p *reactive) serve(r request) bool {
	holder := slices.IndexFunc(r.sites, func(site int) bool { return p.caches[site].Holds(int(r.rendition)) })
	return p.caches[r.sites[max(holder, 0)]].Request(int(r.rendition), p.log.size(r.rendition))
}
