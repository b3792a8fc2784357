package refresh

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// A group is sites that must be planned together, since users reach several of them.
type group struct {
	sites  []int // by number, rising
	crowds []*crowd
	// share is its part of a time limit.
	share float64
}

// A crowd is the users who are in reach of the same sites, in the same order.
type crowd struct {
	reach, users []int
	// load is, by tenancy, its share of the crowd's plays.
	load []float64
}

func (c *crowd) home() int { return c.reach[0] }

// weight counts a site that has views and no users as one user.
func (c *crowd) weight() float64 { return float64(max(len(c.users), 1)) }

// formGroups puts every site in one group, and every user who is in reach of a site in one crowd.
func (p *Planner) formGroups() []group {
	sites, crowds := p.sites, p.formCrowds()
	leader := make([]int, len(sites)) // of a union-find, in which the lowest number leads
	for s := range leader {
		leader[s] = s
	}
	find := func(s int) int {
		for leader[s] != s {
			s, leader[s] = leader[s], leader[leader[s]]
		}
		return s
	}
	for _, c := range crowds {
		for _, s := range c.reach[1:] {
			a, b := find(c.home()), find(s)
			leader[max(a, b)] = min(a, b)
		}
	}

	groups := make([]group, len(sites))
	for s := range sites {
		groups[find(s)].sites = append(groups[find(s)].sites, s)
	}
	for _, c := range crowds {
		groups[find(c.home())].crowds = append(groups[find(c.home())].crowds, c)
	}
	groups = slices.DeleteFunc(groups, func(g group) bool { return g.sites == nil })
	for i, g := range groups {
		if g.crowds == nil {
			groups[i].crowds = []*crowd{{reach: g.sites, load: []float64{1}}}
		}
	}
	shareTime(groups)
	return groups
}

func (p *Planner) formCrowds() (crowds []*crowd) {
	directory, byReach := dataset.NewDirectory(p.sites), map[string]*crowd{}
	var strays, unreached int
	for u, user := range p.data.Users {
		reach, placed := directory.Place(user.User)
		if len(reach) == 0 {
			unreached++
			continue
		}
		if !placed && len(p.sites) > 1 {
			strays++
		}
		key := fmt.Sprint(reach)
		if byReach[key] == nil {
			byReach[key] = &crowd{reach: reach, load: []float64{1}}
			crowds = append(crowds, byReach[key])
		}
		byReach[key].users = append(byReach[key].users, u)
	}
	p.notes.Count(strays, "users who name no known site, and are served by "+directory.Fallback())
	p.notes.Count(unreached, "users in reach of no site, who get plain lists and count in no hit rate")
	return crowds
}
