// Package refresh is the batch job. It reads the store, trains a model, plans
// each site, and stores the plan whole.
//
// After [Job.Read] it has four steps: [Input.Prepare], [Planner.PlanGroup] for each
// group of sites, [Input.CoWatching] and [Brief.Assemble]. [Job.Run] takes them all in
// one process. What passes between them can also travel as JSON, so that several
// machines share the work and make the same plan. Only the one that prepares reads
// every user. The others read an [Outline], and the users of one step at a time.
package refresh

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The stages of a refresh, in order. Storing is left to the caller of [Job.Run].
const (
	Reading  = "reading"
	Training = "training"
	Scoring  = "scoring"
	Solving  = "solving"
	Storing  = "storing"
)

// Progress returns the share of a refresh that is done in a stage. While it is
// [Solving], that grows with the share of the groups of sites that are solved.
func Progress(stage string, solved float64) float64 {
	const solving, storing = 0.25, 0.95
	return map[string]float64{Training: 0.05, Scoring: 0.2, Solving: solving + solved*(storing-solving), Storing: storing}[stage]
}

// Job is one refresh.
type Job struct {
	Settings plans.Settings
	// Scores are for the model [models.Given]. Without them, those of the plan in service are used again.
	Scores dataset.Scores
	// SimulatedViewers labels the plan, and all that follow it, as one of a store with made-up plays.
	SimulatedViewers bool
	// Progress, if set, is told the stage and the share that is done, as each stage begins
	// and as each group of sites is solved. Its calls do not overlap.
	Progress func(stage string, done float64)
	// Problem, if set, receives the joint problem of ProblemSite, or of the first site, in LP format.
	Problem     io.Writer
	ProblemSite string
}

// Run makes a plan from what the store holds, and changes nothing. If ctx ends
// while it is solving, the result is the best plan so far.
func (j Job) Run(ctx context.Context, s *store.Store) (*Result, error) {
	if j.Progress != nil {
		j.Progress(Reading, 0)
	}
	erasures, reader := s.Erasures(), s.NewReader()
	in, err := j.Read(ctx, reader, time.Now())
	reader.Close()
	if err != nil {
		return nil, err
	}
	p, err := in.Prepare(ctx, j.Progress)
	if err != nil {
		return nil, err
	}
	groups := make([]GroupPlan, len(p.groups))
	err = inParallel(p.Groups(), func(g int) (err error) {
		if groups[g], err = p.PlanGroup(ctx, g); err == nil {
			p.report(Solving, 1)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// An interruption ends the search but keeps the plan, and this work is bounded.
	co, err := in.CoWatching(context.WithoutCancel(ctx))
	if err != nil {
		return nil, err
	}
	result, err := p.brief.assemble(groups, co)
	if err != nil {
		return nil, err
	}
	result.scores, result.erasures, result.catalog = p.job.Scores, erasures, p.data.Catalog
	result.lists = make([][]userList, len(p.sites))
	for _, g := range groups {
		for i, s := range g.Numbers {
			result.lists[s] = g.lists[i]
		}
	}
	return result, nil
}

// solvedGroups counts the groups that [Job.Run] has solved.
type solvedGroups struct {
	sync.Mutex
	count int
}

func (p *Planner) begin(stage string) { p.report(stage, 0) }

// report tells the job's Progress of a stage, in which so many more groups are solved.
func (p *Planner) report(stage string, more int) {
	p.solved.Lock()
	defer p.solved.Unlock()
	if p.solved.count += more; p.job.Progress != nil {
		p.job.Progress(stage, Progress(stage, ratio(float64(p.solved.count), float64(len(p.groups)))))
	}
}
