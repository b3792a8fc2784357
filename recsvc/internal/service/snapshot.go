package service

import (
	"sync"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A snapshot is all that an answer draws on, but for the user's own data. It is
// immutable and is swapped whole, so no answer mixes two plans.
type snapshot struct {
	plan    refresh.Plan
	catalog *catalog.Catalog
	ranker  *profiles.Ranker
	list    func(*profiles.Window, *profiles.Cache) profiles.List
	sites   []site
	availability
	// reranker ranks by given scores. It is built when first needed.
	reranker func() *profiles.Ranker
	// viewers only spares reading and scoring a user again.
	viewers *viewerCache
}

type site struct {
	name        string
	cache       *profiles.Cache
	rerankCache func() *profiles.Cache
}

func loadSnapshot(st *store.Store) (*snapshot, error) {
	view := st.View()
	defer view.Close()
	plan, err := refresh.CurrentPlan(view)
	if err != nil {
		return nil, err
	}
	ranker, err := plan.Ranker(view)
	if err != nil {
		return nil, err
	}
	s := &snapshot{plan: plan, catalog: ranker.Catalog(), ranker: ranker, list: plan.Policy.Lister()}
	s.limited = limitedTitles(s.catalog)
	s.reranker = sync.OnceValue(func() *profiles.Ranker {
		return profiles.NewRanker(s.catalog, profiles.NewGivenModel(s.catalog, nil), nil)
	})
	for _, planned := range plan.Sites {
		held := planned.Renditions(s.catalog)
		s.sites = append(s.sites, site{
			name: planned.Site, cache: ranker.Cache(held),
			rerankCache: sync.OnceValue(func() *profiles.Cache { return s.reranker().Cache(held) }),
		})
	}
	return s.at(time.Now()), nil
}

func (s *snapshot) findSite(name string) (*site, error) {
	for i := range s.sites {
		if s.sites[i].name == name {
			return &s.sites[i], nil
		}
	}
	return nil, Invalid("site", "%q is not in the plan", name)
}
