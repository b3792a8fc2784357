package fill

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
)

// Probe reads titles' variants and their sizes through the servers of one site.
// It needs no plan, and stores nothing.
type Probe struct {
	// Options are those of a fill. Without a Site, the first that has a server with a url is asked.
	Options
	// Sample, if above 0, is how many segments of a stream are measured. They stand for the rest.
	Sample int
	// Progress, if set, is told how many titles have been dealt with. Calls do not overlap.
	Progress func(done, total int64)
}

// A Subject is a title to probe.
type Subject struct {
	catalog.Title
	// URLs are the addresses of its manifests and plain files.
	URLs []string
}

// A Finding is what a probe has learnt of one title.
type Finding struct {
	// Site and Server are those that were asked.
	Site, Server string
	// Renditions have the sizes that a fill of each would store. There are none if Err is set.
	Renditions []catalog.Rendition
	// Estimated says that some size comes from a sample.
	Estimated bool
	Err       error
}

// Run returns a finding for each subject, in their order. A title that fails is no error here.
func (p Probe) Run(ctx context.Context, network catalog.Network, subjects []Subject) ([]Finding, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	site, err := siteToProbe(network, p.Site)
	if err != nil {
		return nil, err
	}
	shares, err := shareOut(site, subjects)
	if err != nil {
		return nil, err
	}
	r := &run{Job: Job{Options: p.Options, Progress: p.Progress, now: time.Now}, total: int64(len(subjects))}
	probers := make([]*prober, len(site.Servers))
	for i, s := range site.Servers {
		e, err := newEdge(r, newServer(site, s))
		if err != nil {
			return nil, err
		}
		probers[i] = &prober{edge: e, sample: p.Sample, turns: make(chan struct{}, p.Parallel)}
	}

	findings := make([]Finding, len(subjects))
	var all sync.WaitGroup
	for i, share := range shares {
		all.Go(func() {
			probers[i].probeAll(ctx, subjects, share, findings)
			for _, n := range share {
				findings[n].Site, findings[n].Server = site.Name, site.Servers[i].Name
			}
		})
	}
	all.Wait()
	return findings, ctx.Err()
}

func hasURL(s catalog.Server) bool { return s.URL != "" }

// siteToProbe returns the site of that name, or with no name the first that can be asked.
func siteToProbe(network catalog.Network, name string) (catalog.Site, error) {
	for _, site := range network.Sites {
		reachable := slices.ContainsFunc(site.Servers, hasURL)
		switch {
		case reachable && (name == "" || name == site.Name):
			return site, nil
		case name == site.Name:
			return site, fmt.Errorf("no server of site %q has a url; give them one in sites.yaml, and import it", name)
		}
	}
	if name != "" {
		return catalog.Site{}, fmt.Errorf("no site is named %q", name)
	}
	return catalog.Site{}, errors.New("no server has a url; give them one in sites.yaml, and import it")
}

// shareOut returns the indices of the subjects that each server is asked for. A cache keeps
// what a probe asks for, so a title goes to its own server, or to the next that has a url.
func shareOut(site catalog.Site, subjects []Subject) ([][]int, error) {
	router, err := servers.NewRouter(site)
	if err != nil {
		return nil, fmt.Errorf("site %q: %w", site.Name, err)
	}
	shares := make([][]int, len(site.Servers))
	for n, subject := range subjects {
		i := router.Server(subject.ID)
		for !hasURL(site.Servers[i]) {
			i = (i + 1) % len(site.Servers)
		}
		shares[i] = append(shares[i], n)
	}
	return shares, nil
}

// A prober makes a probe's requests to one server.
type prober struct {
	edge   *edge
	sample int
	// turns holds a token for each request under way.
	turns chan struct{}
}

// probeAll sets the findings of the subjects whose indices are in share.
func (p *prober) probeAll(ctx context.Context, subjects []Subject, share []int, findings []Finding) {
	defer p.edge.transport.CloseIdleConnections()
	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(p.edge.Parallel)
	for _, n := range share {
		workers.Go(func() error {
			defer p.edge.advance(1)
			if working.Err() == nil {
				findings[n] = p.probe(working, subjects[n])
			}
			switch failure := findings[n].Err; {
			case working.Err() != nil && findings[n].Renditions == nil:
				findings[n].Err = context.Cause(working)
			case p.edge.dead(failure):
				return fmt.Errorf("%w: %w", errGivenUp, errors.Unwrap(failure))
			}
			return nil
		})
	}
	_ = workers.Wait() // The findings have the error.
}

// takeTurn waits until the server may be asked. The caller ends its turn with the result.
func (p *prober) takeTurn() (end func()) {
	p.turns <- struct{}{}
	return func() { <-p.turns }
}
