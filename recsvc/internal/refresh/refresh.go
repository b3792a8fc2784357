// Package refresh is the batch job. It reads the store, trains a model, plans
// each site, and stores the plan whole.
package refresh

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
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
	// Progress, if set, is told each stage as it begins. Each site begins to solve on its own
	// goroutine, so it must be safe for concurrent use.
	Progress func(stage string)
	// Problem, if set, receives the joint problem of ProblemSite, or of the first site, in LP format.
	Problem     io.Writer
	ProblemSite string
}

// Result is a plan that has not been stored yet.
type Result struct {
	Plan Plan

	trained *Trained
	related []byte
	scores  Scores
	catalog *catalog.Catalog
	lists   [][]userList // by site
	// erasures are the users deleted since the data was read.
	erasures *store.Erasures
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
	result := &Result{Plan: Plan{Settings: j.Settings, Simulated: d.Simulated}, trained: trained, scores: j.Scores, erasures: erasures, catalog: d.Catalog}
	p := &planner{Job: j, data: d, ranker: ranker, previous: previous}
	if result.Plan.Sites, result.lists, err = p.planSites(ctx); err != nil {
		return nil, err
	}
	if result.related, err = p.related(ctx); err != nil {
		return nil, err
	}
	result.Plan.Notes = d.Notes(j.Settings)
	return result, nil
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
	if j.Settings.WarmStart || j.Settings.FillBudget != (Budget{}) {
		if previous, err = CurrentPlan(view); err != nil && !errors.Is(err, store.ErrNoPlan) {
			return nil, Plan{}, err
		}
	}
	if j.Settings.Model == GivenScores && j.Scores == nil {
		if j.Scores, err = currentScores(ctx, view); err != nil {
			return nil, Plan{}, err
		}
	}
	if d, err = load(ctx, view, j.Settings.Seed, j.Scores); err != nil {
		return nil, Plan{}, err
	}
	d.outlook, err = outlook.Forecast(ctx, view, j.Settings.forecast())
	return d, previous, err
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
				if list.sites != nil {
					items[k].Site = list.sites[k]
				}
			}
			p.Sites[i].Recommendations[u] = Recommendation{UserID: list.userID, Tenant: list.tenant, Items: items}
		}
	}
	return p
}
