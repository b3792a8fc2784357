package refresh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Brief is what [Input.Prepare] settles for the later steps. With the store
// that it was made from, it decides the plan. It travels as JSON.
type Brief struct {
	// Settings are the job's, with what has been measured.
	Settings         plans.Settings `json:"settings"`
	SimulatedViewers bool           `json:"simulated_viewers,omitempty"`
	// ScoresOf is the kept plan whose given scores are planned for again, if any.
	ScoresOf string `json:"scores_of,omitempty"`

	Weights []byte         `json:"weights"`
	Raters  map[string]int `json:"views"`
	// Slices are by tenancy and site. A network without tenants has none.
	Slices  [][]int         `json:"slices,omitempty"`
	Summary dataset.Summary `json:"summary"`

	Sites     int                  `json:"sites"`
	Simulated bool                 `json:"simulated"`
	Implied   bool                 `json:"implied_titles,omitempty"`
	Ladder    []catalog.Resolution `json:"ladder,omitempty"`
	Notes     []string             `json:"notes,omitempty"`
	Coverage  *plans.Coverage      `json:"coverage,omitempty"`
	// InService is the plan with which the new one is compared, or nil if there is none.
	InService *plans.Plan `json:"in_service,omitempty"`
}

func (b Brief) trained() models.Trained {
	return models.Trained{Model: b.Settings.Model, Weights: b.Weights, Raters: b.Raters}
}

// GroupPlan is the plan for one group of sites. It travels as JSON, without the users' lists.
type GroupPlan struct {
	// Numbers has the place of each of Sites in the whole plan.
	Numbers []int            `json:"numbers"`
	Sites   []plans.SitePlan `json:"sites"`
	// Hits has the hit probabilities of the reactive sites, as they are stored.
	Hits map[string][]plans.StoredHit `json:"hits,omitempty"`
	// Blind is empty unless users are held back.
	Blind plans.BlindCache `json:"blind,omitempty"`

	lists [][]userList // by site
}

// Input is all that a refresh reads. Only the machine that trains needs one. It is never changed.
type Input struct {
	job      Job
	scoresOf string
	data     *dataset.Dataset
	trending plans.Trending
	// sample has the places of the users for whom co-watching is counted.
	sample []int
	// inService is nil if there is no plan, or none that can be read.
	inService *plans.Plan
}

// Read loads the data and the plan in service, and measures the settings that are not set.
// The time decides which titles are on offer. The reader is not needed afterwards.
func (j Job) Read(ctx context.Context, reader *store.Reader, now time.Time) (in *Input, err error) {
	if err := j.Settings.Check(); err != nil {
		return nil, err
	}
	in = &Input{job: j}
	// A plan that cannot be read stops only a refresh that builds on it. Any other is the way to replace it.
	if plan, err := plans.Read(reader, plans.Current); err == nil {
		in.inService = &plan
	} else if j.buildsOnPlan() && !errors.Is(err, store.ErrNoPlan) {
		return nil, err
	}
	if j.Settings.Model == models.Given && j.Scores == nil {
		if in.scoresOf, in.job.Scores, err = currentScores(ctx, reader); err != nil {
			return nil, err
		}
	}
	if in.job.Settings, err = measure(ctx, reader, j.Settings); err != nil {
		return nil, err
	}
	options := j.Settings.Loading()
	options.Scores, options.Now = in.job.Scores, now
	if in.data, err = dataset.Load(ctx, reader, options); err != nil {
		return nil, err
	}
	in.sample = sampleUsers(in.data)
	counted, err := in.data.Trending(ctx, reader)
	in.trending = plans.NewTrending(counted)
	return in, err
}

// buildsOnPlan reports whether the plan in service has a part in deciding the new one.
func (j Job) buildsOnPlan() bool {
	return j.Settings.WarmStart || j.Settings.FillBudget != (plans.Budget{})
}

// currentScores returns the id and the scores of the plan in service, to plan for them again.
func currentScores(ctx context.Context, reader *store.Reader) (string, dataset.Scores, error) {
	plan, err := plans.Read(reader, plans.Current)
	if err != nil && !errors.Is(err, store.ErrNoPlan) {
		return "", nil, err
	}
	if plan.Model != models.Given {
		return "", nil, errors.New("there are no scores to plan for: give them with `recsvc refresh --scores FILE`")
	}
	scores, err := plan.Scores(ctx, reader)
	return plan.ID, scores, err
}

// newPlanner returns one that has notes of its own, and shares the data.
func newPlanner(job Job, brief Brief, data *dataset.Dataset) *Planner {
	p := &Planner{job: job, brief: brief, data: data, notes: slices.Clone(data.Notes), solved: &solvedGroups{}}
	if brief.InService != nil && job.buildsOnPlan() {
		p.previous = *brief.InService
	}
	return p
}

// Prepare is the step that trains the model, and divides the sites among the tenants.
// Progress may be nil, and is as that of a [Job].
func (in *Input) Prepare(ctx context.Context, progress func(stage string, done float64)) (*Planner, error) {
	settings := in.job.Settings
	p := newPlanner(in.job, Brief{Settings: settings, SimulatedViewers: in.simulatedViewers(), ScoresOf: in.scoresOf, InService: in.inService}, in.data)
	p.job.Progress = progress
	p.begin(Training)
	trained, err := models.Train(ctx, settings.Model, p.data)
	if err != nil {
		return nil, err
	}
	p.brief.Weights, p.brief.Raters = trained.Weights, trained.Raters
	if err := p.arrange(); err != nil {
		return nil, err
	}
	if err := p.checkProblemSite(); err != nil {
		return nil, err
	}
	p.begin(Scoring)
	if err := p.divideSlices(ctx); err != nil {
		return nil, err
	}
	p.brief.Sites, p.brief.Simulated, p.brief.Ladder = len(p.sites), p.data.Simulated, p.data.Ladder
	p.brief.Implied, p.brief.Summary = p.data.Implied, p.data.Summary(in.scoresOf)
	p.brief.Coverage = p.measureCoverage()
	p.brief.Notes = slices.Concat(p.data.Warnings, p.notes, p.data.Assumed(settings.Assumptions()), in.notesOnBehaviour())
	return p, nil
}

// Brief returns what [Outline.Resume] and [Brief.Assemble] need.
func (p *Planner) Brief() Brief { return p.brief }

// Groups returns the numbers of the groups of sites, which count from 0. The one with
// the most users comes first, so that a large one is not left to finish alone.
func (p *Planner) Groups() []int {
	numbers, users := make([]int, len(p.groups)), make([]int, len(p.groups))
	for i, g := range p.groups {
		numbers[i] = i
		for _, c := range g.crowds {
			users[i] += len(c.users) * len(c.reach)
		}
	}
	slices.SortStableFunc(numbers, func(a, b int) int { return cmp.Compare(users[b], users[a]) })
	return numbers
}

// PlanGroup is the step that plans one group of sites. If ctx ends while it is
// solving, the result is the best plan so far.
func (p *Planner) PlanGroup(ctx context.Context, number int) (GroupPlan, error) {
	if number < 0 || number >= len(p.groups) {
		return GroupPlan{}, fmt.Errorf("there is no group %d among the %d groups of sites", number, len(p.groups))
	}
	return p.planGroup(ctx, p.groups[number])
}

func (p *Planner) planGroup(ctx context.Context, sites group) (GroupPlan, error) {
	g := groupPlanner{Planner: p, group: sites, tallies: map[int]*tally{}}
	for _, s := range g.group.sites {
		g.tallies[s] = newTally(p.sites[s])
	}
	for k := range p.tenancies {
		if err := g.planTenancy(ctx, k); err != nil {
			return GroupPlan{}, err
		}
	}
	plan := GroupPlan{Numbers: g.group.sites, Hits: map[string][]plans.StoredHit{}, Blind: plans.BlindCache{}}
	for _, s := range g.group.sites {
		site, lists := g.tallies[s].finish(p.data.Catalog)
		plan.Sites, plan.lists = append(plan.Sites, site), append(plan.lists, lists)
		if site.Reactive != "" {
			plan.Hits[site.Site] = g.tallies[s].hits(p.data.Catalog)
		}
		if p.job.Settings.Holdback > 0 {
			plan.Blind.Put(site.Site, p.data.Catalog, g.tallies[s].blindHeld)
		}
	}
	return plan, nil
}

// Assemble is the last step, and needs no data. It joins the plans of all the groups,
// in any order. The bundle has no given scores: those are the ones of ScoresOf.
// The comparison is the one that the bundle's plan holds.
func (b Brief) Assemble(groups []GroupPlan, co CoWatching, created time.Time) (plans.Bundle, *plans.Comparison, error) {
	result, err := b.assemble(groups, co)
	if err != nil {
		return plans.Bundle{}, nil, err
	}
	bundle, err := result.bundle(created)
	return bundle, result.Plan.Comparison, err
}

func (b Brief) assemble(groups []GroupPlan, co CoWatching) (*Result, error) {
	r := &Result{trained: b.trained(), related: co.withHits(groups), blind: plans.BlindCache{}, Plan: plans.Plan{
		Settings: b.Settings, Simulated: b.Simulated, SimulatedViewers: b.SimulatedViewers, Implied: b.Implied, Ladder: b.Ladder, Coverage: b.Coverage,
		Notes: slices.Concat(b.Notes, co.Notes), Sites: make([]plans.SitePlan, b.Sites),
	}}
	for _, g := range groups {
		for i, s := range g.Numbers {
			r.Plan.Sites[s] = g.Sites[i]
		}
		maps.Copy(r.blind, g.Blind)
	}
	if s := slices.IndexFunc(r.Plan.Sites, func(site plans.SitePlan) bool { return site.Site == "" }); s >= 0 {
		return nil, fmt.Errorf("site %d of %d has not been planned", s+1, b.Sites)
	}
	if b.InService != nil {
		r.Plan.Comparison = plans.Compare(*b.InService, r.Plan)
	}
	return r, nil
}
