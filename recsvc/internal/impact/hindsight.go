package impact

import (
	"fmt"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// hindsight judges the plays that have no verdict, by the plans that are kept.
// It takes each site to have held all that was planned for it.
type hindsight struct {
	reader *store.Reader
	// kept are summaries, newest first.
	kept []plans.Plan
	// judges are by plan id, and catalogs by what they are derived with. Each is read when it is first needed.
	judges   map[string]judge
	catalogs map[string]*catalog.Catalog
	// titlesRead counts those of the catalogs.
	titlesRead int

	// viewer is the last that was read: that of this user under this plan.
	viewer         viewer
	userID, planID string
}

func newHindsight(reader *store.Reader, history plans.History) *hindsight {
	return &hindsight{reader: reader, kept: history.Plans, judges: map[string]judge{}, catalogs: map[string]*catalog.Catalog{}}
}

// verdict returns the empty one if no plan that is kept can have been in service.
func (h *hindsight) verdict(userID string, p *store.TrackedPlay, list *servedList) (store.PlayVerdict, error) {
	planID, found := h.planOf(p, list)
	if !found {
		return store.PlayVerdict{}, nil
	}
	j, err := h.judgeOf(planID)
	if err != nil {
		return store.PlayVerdict{}, err
	}
	if userID != h.userID || planID != h.planID {
		if h.viewer, err = j.readViewer(h.reader, userID); err != nil {
			return store.PlayVerdict{}, err
		}
		h.userID, h.planID = userID, planID
	}
	return j.verdict(h.viewer, p, list), nil
}

// planOf returns the plan that the list names, or else the last one made before the play.
func (h *hindsight) planOf(p *store.TrackedPlay, list *servedList) (id string, found bool) {
	for i := range h.kept {
		if list != nil && planNumber(h.kept[i].ID) == list.Plan {
			return h.kept[i].ID, true
		}
	}
	for i := range h.kept {
		if h.kept[i].Created.Unix() <= p.Time {
			return h.kept[i].ID, true
		}
	}
	return "", false
}

func (h *hindsight) judgeOf(planID string) (judge, error) {
	if j, ok := h.judges[planID]; ok {
		return j, nil
	}
	plan, err := plans.Read(h.reader, planID)
	if err != nil {
		return judge{}, err
	}
	rules, err := readRulebook(h.reader, &plan)
	if err != nil {
		return judge{}, err
	}
	c, err := h.catalogOf(&plan)
	if err != nil {
		return judge{}, err
	}
	edge := &plannedEdge{plan: &rules.plan, catalog: c}
	for _, site := range plan.Sites {
		edge.held = append(edge.held, site.Renditions(c))
	}
	h.judges[planID] = judge{rulebook: rules, edge: edge}
	return h.judges[planID], nil
}

// catalogOf shares one catalog among the plans that give the titles the same renditions.
func (h *hindsight) catalogOf(plan *plans.Plan) (*catalog.Catalog, error) {
	key := fmt.Sprint(plan.Simulated, plan.Seed, plan.Keeping)
	if plan.Implied {
		key = plan.ID
	}
	if c, ok := h.catalogs[key]; ok {
		return c, nil
	}
	c, err := plan.Catalog(h.reader)
	if err != nil {
		return nil, err
	}
	h.catalogs[key] = c
	h.titlesRead += len(c.Titles())
	return c, nil
}

// A plannedEdge is an [Edge] whose sites hold all that was planned for them.
type plannedEdge struct {
	plan    *plans.Plan
	catalog *catalog.Catalog
	held    []*roaring.Bitmap // by site
}

func (e *plannedEdge) Plan() *plans.Plan              { return e.plan }
func (e *plannedEdge) Catalog() *catalog.Catalog      { return e.catalog }
func (e *plannedEdge) Holds(site, rendition int) bool { return e.held[site].ContainsInt(rendition) }
