package service

import (
	"context"
	"sync"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A snapshot is all that an answer draws on, but for the user's own data. It is
// immutable and is swapped whole, so no answer mixes two plans.
type snapshot struct {
	plan        plans.Plan
	catalog     *catalog.Catalog
	ranker      *profiles.Ranker
	list        func(*profiles.Window, *profiles.Cache) profiles.List
	sites       []site
	siteNumbers map[string]int
	directory   dataset.Directory
	// owned holds each tenant's titles.
	owned map[string]*roaring.Bitmap
	availability
	// reranker ranks by given scores. It is built when first needed.
	reranker func() *profiles.Ranker
	// viewers only spares reading and scoring a user again.
	viewers *viewerCache
	// unions only spares joining the stocks of several sites again.
	unions *unionCache
	// coWatching is read when first needed.
	coWatching *lazyCoWatching
}

type site struct {
	name   string
	router func() (*servers.Router, error)
	stock
}

// A stock is the renditions that count as cached at a site, or at any of several.
type stock struct {
	held        *roaring.Bitmap
	cache       *profiles.Cache
	rerankCache func() *profiles.Cache
}

func (s *stock) hold(held *roaring.Bitmap, ranker *profiles.Ranker, reranker func() *profiles.Ranker) {
	s.held, s.cache = held, ranker.Cache(held)
	s.rerankCache = sync.OnceValue(func() *profiles.Cache { return reranker().Cache(held) })
}

func loadSnapshot(st *store.Store) (*snapshot, error) {
	reader := st.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, plans.Current)
	if err != nil {
		return nil, err
	}
	ranker, err := plan.Ranker(reader)
	if err != nil {
		return nil, err
	}
	s := &snapshot{plan: plan, catalog: ranker.Catalog(), ranker: ranker, list: plan.Policy.Lister(), siteNumbers: map[string]int{}}
	s.limited, s.owned = limitedTitles(s.catalog), titlesByTenant(s.catalog, plan)
	s.coWatching = new(lazyCoWatching)
	s.reranker = sync.OnceValue(func() *profiles.Ranker {
		return profiles.NewRanker(s.catalog, profiles.NewGivenModel(s.catalog, nil), nil)
	})
	filled, err := fill.Read(context.Background(), reader, plan, s.catalog)
	if err != nil {
		return nil, err
	}
	var described []catalog.Site
	for i, planned := range plan.Sites {
		s.siteNumbers[planned.Site] = i
		described = append(described, planned.Description())
		s.sites = append(s.sites, site{
			name:   planned.Site,
			router: sync.OnceValues(func() (*servers.Router, error) { return servers.NewRouter(planned.Description()) }),
		})
		s.sites[i].hold(filled.Held(planned.Site), ranker, s.reranker)
	}
	s.directory = dataset.NewDirectory(described)
	return s.at(time.Now()), nil
}

func (s *snapshot) findSite(name string) (*site, error) {
	if number, ok := s.siteNumbers[name]; ok {
		return &s.sites[number], nil
	}
	return nil, refusal.Invalid("site", "%q is not in the plan", name)
}
