package refresh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Brief is what [Input.Prepare] settles for the later steps. With the input
// that it was made from, it decides the plan. It travels as JSON.
type Brief struct {
	Settings Settings `json:"settings"`
	// ScoresOf is the kept plan whose given scores are planned for again, if any.
	ScoresOf string `json:"scores_of,omitempty"`

	Weights []byte         `json:"weights"`
	Views   map[string]int `json:"views"`
	// Slices are by tenancy and site, and Loads by group, crowd and tenancy. A network without tenants has neither.
	Slices [][]int       `json:"slices,omitempty"`
	Loads  [][][]float64 `json:"loads,omitempty"`

	Sites     int      `json:"sites"`
	Simulated bool     `json:"simulated"`
	Notes     []string `json:"notes,omitempty"`
}

// GroupPlan is the plan for one group of sites. It travels as JSON, without the users' lists.
type GroupPlan struct {
	// Numbers has the place of each of Sites in the whole plan.
	Numbers []int      `json:"numbers"`
	Sites   []SitePlan `json:"sites"`
	// Hits has the hit probabilities of the reactive sites, as they are stored.
	Hits map[string][][3]int32 `json:"hits,omitempty"`

	lists [][]userList // by site
}

// Input is all that a refresh reads. It does not travel, since each machine reads its own. It is never changed.
type Input struct {
	job      Job
	scoresOf string
	data     *Dataset
	previous Plan
}

// Read loads the data and, if it is to be started from, the plan in service.
// The time decides which titles are on offer. The reader is not needed afterwards.
func (j Job) Read(ctx context.Context, reader *store.Reader, now time.Time) (in *Input, err error) {
	if err := j.Settings.Check(); err != nil {
		return nil, err
	}
	in = &Input{job: j}
	if j.Settings.WarmStart || j.Settings.FillBudget != (Budget{}) {
		if in.previous, err = CurrentPlan(reader); err != nil && !errors.Is(err, store.ErrNoPlan) {
			return nil, err
		}
	}
	if j.Settings.Model == GivenScores && j.Scores == nil {
		if in.scoresOf, in.job.Scores, err = currentScores(ctx, reader); err != nil {
			return nil, err
		}
	}
	if in.data, err = load(ctx, reader, j.Settings.Seed, in.job.Scores, now); err != nil {
		return nil, err
	}
	in.data.outlook, err = outlook.Forecast(ctx, reader, j.Settings.forecast())
	return in, err
}

// planner has notes of its own, and shares the rest of the data.
func (in *Input) planner(brief Brief) *Planner {
	data := *in.data
	data.notes = slices.Clone(data.notes)
	return &Planner{job: in.job, brief: brief, data: &data, previous: in.previous}
}

// Prepare is the step that trains the model, and divides the sites among the tenants.
// Progress may be nil, and is as that of a [Job].
func (in *Input) Prepare(ctx context.Context, progress func(stage string, done float64)) (*Planner, error) {
	settings := in.job.Settings
	p := in.planner(Brief{Settings: settings, ScoresOf: in.scoresOf})
	p.job.Progress = progress
	p.begin(Training)
	trained, err := p.data.Train(ctx, settings.Model)
	if err != nil {
		return nil, err
	}
	p.brief.Weights, p.brief.Views = trained.weights, trained.views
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
	p.brief.Sites, p.brief.Simulated, p.brief.Notes = len(p.sites), p.data.Simulated, p.data.Notes(settings)
	return p, nil
}

// Resume returns a planner like the one that wrote a brief, which must have had an equal input.
func (in *Input) Resume(brief Brief) (*Planner, error) {
	p := in.planner(brief)
	return p, p.arrange()
}

// Brief returns what [Input.Resume] and [Brief.Assemble] need.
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
	g := groupPlanner{Planner: p, group: p.groups[number], tallies: map[int]*tally{}}
	for _, s := range g.group.sites {
		g.tallies[s] = newTally(p.sites[s])
	}
	for k := range p.tenancies {
		if err := g.planTenancy(ctx, k); err != nil {
			return GroupPlan{}, err
		}
	}
	plan := GroupPlan{Numbers: g.group.sites, Hits: map[string][][3]int32{}}
	for _, s := range g.group.sites {
		site, lists := g.tallies[s].finish(p.data.Catalog)
		plan.Sites, plan.lists = append(plan.Sites, site), append(plan.lists, lists)
		if site.Reactive != "" {
			plan.Hits[site.Site] = g.tallies[s].hits(p.data.Catalog)
		}
	}
	return plan, nil
}

// Assemble is the last step, and needs no data. It joins the plans of all the groups,
// in any order. The bundle has no given scores: those are the ones of ScoresOf.
func (b Brief) Assemble(groups []GroupPlan, co CoWatching, created time.Time) (Bundle, error) {
	result, err := b.assemble(groups, co)
	if err != nil {
		return Bundle{}, err
	}
	return result.bundle(created)
}

func (b Brief) assemble(groups []GroupPlan, co CoWatching) (r *Result, err error) {
	r = &Result{brief: b, Plan: Plan{
		Settings: b.Settings, Simulated: b.Simulated, Notes: slices.Concat(b.Notes, co.Notes), Sites: make([]SitePlan, b.Sites),
	}}
	for _, g := range groups {
		for i, s := range g.Numbers {
			r.Plan.Sites[s] = g.Sites[i]
		}
	}
	if s := slices.IndexFunc(r.Plan.Sites, func(site SitePlan) bool { return site.Site == "" }); s >= 0 {
		return nil, fmt.Errorf("site %d of %d has not been planned", s+1, b.Sites)
	}
	r.related, err = packRelated(co, groups)
	return r, err
}
