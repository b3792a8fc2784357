// Package refresh is the batch job. It reads the store, trains a model, plans
// each site, and stores the plan whole.
package refresh

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The stages of a refresh.
const (
	Reading  = "reading"
	Training = "training"
	Scoring  = "scoring"
	Solving  = "solving"
)

// Stages returns the stages in order.
func Stages() []string { return []string{Reading, Training, Scoring, Solving} }

// Job is one refresh.
type Job struct {
	Settings Settings
	// Scores are for the model GivenScores. Without them, those of the plan in service are used again.
	Scores Scores
	// Progress, if set, is told each stage as it begins.
	Progress func(stage string)
	// Problem, if set, receives the joint problem in LP format.
	Problem io.Writer
}

// Result is a plan that has not been stored yet.
type Result struct {
	Plan Plan

	trained *Trained
	scores  Scores
	catalog *catalog.Catalog
	lists   [][]userList // by site
	// erasures are the users deleted since the data was read.
	erasures *store.Erasures
}

type userList struct {
	userID string
	profiles.List
}

// Run makes a plan from what the store holds, and changes nothing. If ctx ends
// while it is solving, the result is the best plan so far.
func (j Job) Run(ctx context.Context, s *store.Store) (*Result, error) {
	if err := j.Settings.Check(); err != nil {
		return nil, err
	}
	j.begin(Reading)
	erasures := s.Erasures()
	d, previous, err := j.read(ctx, s)
	if err != nil {
		return nil, err
	}
	j.begin(Training)
	trained, err := d.Train(ctx, j.Settings.Model)
	if err != nil {
		return nil, err
	}
	ranker, err := trained.Ranker(d.Catalog)
	if err != nil {
		return nil, err
	}
	site, lists, err := j.planSite(ctx, d, ranker, previous)
	if err != nil {
		return nil, err
	}
	return &Result{
		Plan:    Plan{Settings: j.Settings, Simulated: d.Simulated, Notes: d.Notes(j.Settings), Sites: []SitePlan{site}},
		trained: trained, scores: j.Scores, erasures: erasures, catalog: d.Catalog, lists: [][]userList{lists},
	}, nil
}

func (j Job) begin(stage string) {
	if j.Progress != nil {
		j.Progress(stage)
	}
}

// read returns the data and, if it is to be started from, the plan in service.
func (j *Job) read(ctx context.Context, s *store.Store) (d *Dataset, previous Plan, err error) {
	view := s.View()
	defer view.Close()
	if j.Settings.WarmStart {
		if previous, err = CurrentPlan(view); err != nil && !errors.Is(err, store.ErrNoPlan) {
			return nil, Plan{}, err
		}
	}
	if j.Settings.Model == GivenScores && j.Scores == nil {
		if j.Scores, err = currentScores(ctx, view); err != nil {
			return nil, Plan{}, err
		}
	}
	d, err = load(ctx, view, j.Settings.Seed, j.Scores)
	return d, previous, err
}

func (j Job) planSite(ctx context.Context, d *Dataset, ranker *profiles.Ranker, previous Plan) (SitePlan, []userList, error) {
	j.begin(Scoring)
	audience, err := joint.NewAudience(ctx, ranker, d.Viewers(j.Settings), j.Settings.Lists())
	if err != nil {
		return SitePlan{}, nil, err
	}
	options := j.Settings.Options()
	if j.Problem != nil {
		if err := audience.WriteLP(j.Problem, options); err != nil {
			return SitePlan{}, nil, err
		}
	}

	j.begin(Solving)
	baseline := options
	baseline.Policy, baseline.LooseBound = joint.Popular, true
	popular, err := audience.Plan(ctx, baseline)
	if err != nil {
		return SitePlan{}, nil, err
	}
	if len(previous.Sites) > 0 {
		options.Start = previous.Sites[0].Renditions(d.Catalog)
	}
	if j.Settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(j.Settings.TimeLimit*float64(time.Second)))
		defer cancel()
	}
	start := time.Now()
	plan, err := audience.Plan(ctx, options)
	if err != nil {
		return SitePlan{}, nil, err
	}

	site := SitePlan{
		Site: DefaultSite, Users: len(d.Users), Capacity: options.Capacity, Used: plan.Used,
		HitRate: plan.HitRate, UpperBound: plan.UpperBound, Gap: plan.Gap(), PopularHitRate: popular.HitRate, Satisfaction: plan.Satisfaction,
		SolveSeconds: time.Since(start).Seconds(), StoppedEarly: ctx.Err() != nil && plan.Gap() > options.Gap,
		NumCached: int(plan.Cached.GetCardinality()), Cached: describe(d.Catalog, plan.Cached),
	}
	lists := make([]userList, len(d.Users))
	for u, list := range plan.Lists {
		lists[u] = userList{d.Users[u].ID, list}
	}
	return site, lists, nil
}

func describe(c *catalog.Catalog, renditions *roaring.Bitmap) []Cached {
	cached := make([]Cached, 0, renditions.GetCardinality())
	for v := range roaring.Values(renditions) {
		r := c.Rendition(int(v))
		cached = append(cached, Cached{TitleID: c.Titles()[c.TitleOf(int(v))].ID, Resolution: r.Resolution, Size: r.Size, Server: DefaultSite})
	}
	return cached
}

// Export returns the plan with every user's list. It leaves out the id and the
// time, so that the same input gives the same export but for solve_seconds.
func (r *Result) Export() Plan {
	p := r.Plan
	p.ID, p.Created, p.Sites = "", time.Time{}, append([]SitePlan{}, p.Sites...)
	for i, lists := range r.lists {
		p.Sites[i].Recommendations = make([]Recommendation, len(lists))
		for u, list := range lists {
			items := make([]Item, len(list.Items))
			for k, item := range list.Items {
				items[k] = Item{TitleID: r.catalog.Titles()[item.Title].ID, Resolution: r.catalog.Rendition(item.Rendition).Resolution, Cached: item.Cached}
			}
			p.Sites[i].Recommendations[u] = Recommendation{UserID: list.userID, Items: items}
		}
	}
	return p
}
