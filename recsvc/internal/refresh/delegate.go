package refresh

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// An Assignment is what a [Delegate] needs, beside the brief, to plan one group of sites. It travels as JSON.
type Assignment struct {
	// Sites are by number, rising.
	Sites  []int           `json:"sites"`
	Crowds []assignedCrowd `json:"crowds"`
	// Share is the group's part of a time limit.
	Share float64 `json:"share"`
	// Part has the users of each crowd in turn.
	Part dataset.Part `json:"part"`
}

// An assignedCrowd is a [crowd] with only the count of its users.
type assignedCrowd struct {
	Reach []int     `json:"reach"`
	Users int       `json:"users"`
	Load  []float64 `json:"load"`
}

// Assignment returns that of one of the [Planner.Groups].
func (p *Planner) Assignment(number int) Assignment {
	g := p.groups[number]
	a := Assignment{Sites: g.sites, Share: g.share}
	var users []int
	for _, c := range g.crowds {
		a.Crowds = append(a.Crowds, assignedCrowd{Reach: c.reach, Users: len(c.users), Load: c.load})
		users = append(users, c.users...)
	}
	var names []string
	for _, s := range g.sites {
		names = append(names, p.sites[s].Name)
	}
	a.Part = p.data.Part(users, names)
	return a
}

// group numbers the users by their places in the part.
func (a Assignment) group() group {
	g, first := group{sites: a.Sites, share: a.Share}, 0
	for _, c := range a.Crowds {
		users := make([]int, c.Users)
		for i := range users {
			users[i] = first + i
		}
		first += c.Users
		g.crowds = append(g.crowds, &crowd{reach: c.Reach, users: users, load: c.Load})
	}
	return g
}

// Outline is an [Input] without its users. It is never changed.
type Outline struct {
	job  Job
	data *dataset.Dataset
}

// ReadOutline is [Job.Read] for a machine that does not train. The job must have no Scores of its own.
func (j Job) ReadOutline(ctx context.Context, reader *store.Reader, now time.Time) (*Outline, error) {
	if err := j.Settings.Check(); err != nil {
		return nil, err
	}
	options := j.Settings.Loading()
	options.Now = now
	data, err := dataset.LoadOutline(ctx, reader, options)
	if err != nil {
		return nil, err
	}
	return &Outline{job: j, data: data}, nil
}

// A Delegate plans groups as the planner that wrote its brief would, and holds a
// group's users only while it does. It may plan several at once.
type Delegate struct {
	// planner has the model, the sites and the tenancies, and no users.
	planner *Planner
}

// Resume returns the delegate for a brief, which must have been made from an equal store, job and time.
func (o *Outline) Resume(brief Brief) (*Delegate, error) {
	job := o.job
	job.Settings = brief.Settings // Only the machine that prepares measures.
	p := newPlanner(job, brief, o.data)
	if err := p.arrange(); err != nil {
		return nil, err
	}
	return &Delegate{planner: p}, nil
}

// Brief returns the one that the delegate goes by.
func (d *Delegate) Brief() Brief { return d.planner.brief }

// PlanGroup is [Planner.PlanGroup]. The reader must see what the outline's did.
func (d *Delegate) PlanGroup(ctx context.Context, reader *store.Reader, a Assignment) (GroupPlan, error) {
	data, err := d.planner.data.LoadPart(ctx, reader, d.planner.brief.Summary, a.Part)
	if err != nil {
		return GroupPlan{}, err
	}
	p := *d.planner
	p.data = data
	return p.planGroup(ctx, a.group())
}
