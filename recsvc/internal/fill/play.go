package fill

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

// The most that one rendition may expand to.
const (
	maxDepth     = 4 // manifests within one another
	maxManifests = 256
	maxResources = 1_000_000
)

// A player requests all the parts of one rendition.
type player struct {
	edge                 *edge
	resolution           catalog.Resolution
	seen                 map[string]bool
	manifests, resources int
	// flaw is the first fault after which the other parts were still worth filling.
	flaw error
}

// play returns nil if the server has said that it holds every part of t.
func (e *edge) play(ctx context.Context, t target) error {
	p := player{edge: e, resolution: t.Resolution, seen: map[string]bool{}}
	for _, text := range t.urls {
		address, err := e.resolve(text)
		if err != nil {
			return err
		}
		if err := p.visit(ctx, manifest.Resource{URL: address}, 0); err != nil {
			return err
		}
	}
	return p.flaw
}

// visit fills a resource that lies within depth manifests, and all that it names.
func (p *player) visit(ctx context.Context, r manifest.Resource, depth int) error {
	key := r.Range + " " + r.URL.String()
	if p.seen[key] {
		return nil
	}
	p.seen[key] = true
	got, err := p.edge.confirm(ctx, request{Resource: r, sniff: depth == 0})
	if r.Optional && errors.Is(err, errNotFound) {
		return nil
	}
	if err != nil {
		err = fmt.Errorf("%.200s: %w", r.URL.EscapedPath(), err) // The query may hold a token.
		if !errors.Is(err, errForeign) && !got.manifest {
			return err
		}
		p.flaw = cmp.Or(p.flaw, err)
	}
	if !got.manifest {
		return nil
	}
	parts, err := p.expand(r, got, depth)
	if err != nil {
		return fmt.Errorf("%.200s: %w", r.URL.EscapedPath(), err)
	}
	for _, part := range parts {
		if err := p.visit(ctx, part, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (p *player) expand(r manifest.Resource, got answer, depth int) ([]manifest.Resource, error) {
	if depth >= maxDepth {
		return nil, fmt.Errorf("manifests are nested more than %d deep", maxDepth)
	}
	if p.manifests++; p.manifests > maxManifests {
		return nil, fmt.Errorf("the rendition has more than %d manifests", maxManifests)
	}
	parts, err := manifest.Parse(got.address, got.body, manifest.Options{Resolution: p.resolution, Serves: p.edge.serves, Imports: r.Imports})
	if p.resources += len(parts); p.resources > maxResources {
		return nil, fmt.Errorf("the rendition has more than %d parts", maxResources)
	}
	if err == nil && len(parts) == 0 {
		return nil, errors.New("the manifest names nothing to play")
	}
	return parts, err
}
