package tenants

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/tenants"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// Experiment compares the allocations on generated scenarios, one for every combination
// of a number of sites, tenants and clients.
type Experiment struct {
	Sites, Tenants, Clients []int
	Seed                    uint64
}

// Default returns the grid of the study that the methods come from.
func Default() Experiment {
	return Experiment{Sites: []int{5, 10, 20}, Tenants: []int{2, 4, 8, 16, 24, 32, 36, 40, 50}, Clients: []int{500, 1000, 2000}, Seed: 1}
}

// Result has the figures of every setting.
type Result struct {
	Seed     uint64   `json:"seed"`
	Settings settings `json:"settings"`
}

// Setting is one scenario, and what each allocation makes of it.
type Setting struct {
	Sites   int `json:"sites"`
	Tenants int `json:"tenants"`
	Clients int `json:"clients"`
	// Scaled tells that more slices were sold than exist, so the contracts were scaled down.
	Scaled      bool                          `json:"contracts_scaled"`
	Load        float64                       `json:"load"`
	Allocations map[catalog.Allocation]Figure `json:"allocations"`
}

// Figure judges one allocation.
type Figure struct {
	// Q is the mean of hit load over load, for the tenant and site pairs that have load.
	Q       float64 `json:"q"`
	HitLoad float64 `json:"hit_load"`
}

// MarshalJSON writes a single setting as its figures by allocation, and nothing else.
func (r Result) MarshalJSON() ([]byte, error) {
	if len(r.Settings) == 1 {
		return json.Marshal(r.Settings[0].Allocations)
	}
	type grid Result
	return json.Marshal(grid(r))
}

func (e Experiment) check() error {
	for _, axis := range []struct {
		name   string
		counts []int
		most   int
	}{{"sites", e.Sites, 1000}, {"tenants", e.Tenants, 1000}, {"clients", e.Clients, 1_000_000}} {
		if len(axis.counts) == 0 {
			return fmt.Errorf("no number of %s is given", axis.name)
		}
		for _, count := range axis.counts {
			if count < 1 || count > axis.most {
				return fmt.Errorf("%s %d is not between 1 and %d", axis.name, count, axis.most)
			}
		}
	}
	return nil
}

// Run judges every allocation in every setting. A setting's figures do not depend on the others.
func (e Experiment) Run(ctx context.Context, progress evaluate.Progress) (Result, error) {
	if err := e.check(); err != nil {
		return Result{}, err
	}
	r := Result{Seed: e.Seed}
	for _, sites := range evaluate.Distinct(e.Sites) {
		for _, count := range evaluate.Distinct(e.Tenants) {
			for _, clients := range evaluate.Distinct(e.Clients) {
				r.Settings = append(r.Settings, Setting{Sites: sites, Tenants: count, Clients: clients})
			}
		}
	}
	for i := range r.Settings {
		if err := r.Settings[i].run(ctx, e.Seed); err != nil {
			return Result{}, err
		}
		progress.Tell(i+1, len(r.Settings))
	}
	return r, nil
}

func (s *Setting) run(ctx context.Context, seed uint64) error {
	p, err := s.scenario(ctx, seed)
	if err != nil {
		return err
	}
	_, s.Scaled = tenants.Fit(p.Contracts, s.Sites*slicesAtASite)
	s.Load, s.Allocations = float64(s.Clients*requestsOfAClient), map[catalog.Allocation]Figure{}
	for _, method := range catalog.Allocations() {
		held, err := tenants.Allocate(ctx, p, method, seed)
		if err != nil {
			return err
		}
		s.Allocations[method] = judgeAllocation(p, held)
	}
	return nil
}

func judgeAllocation(p tenants.Problem, held [][]int) (f Figure) {
	var shares stats.Terms
	for tenant := range held {
		for site, count := range held[tenant] {
			gains, hits := p.Gains[tenant][site], 0.0
			for _, gain := range gains[:min(count, len(gains))] {
				hits += gain
			}
			if load := p.Load[tenant][site]; load > 0 {
				shares.Add(hits/load, 1)
			}
			f.HitLoad += hits
		}
	}
	f.Q, _ = shares.Figure()
	return f
}
