package playback

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	// cacheBytes is the memory for manifests as they were fetched, and again for filtered ones.
	cacheBytes = 32 << 20
	// A failure is kept too, so that callers cannot have a server asked again and again.
	manifestLifetime, failureLifetime = 30 * time.Second, 2 * time.Second
	// loadTimeout covers the wait for a turn at the server, and its whole answer.
	loadTimeout = 30 * time.Second
)

// A Source is what a [Link] leads to: a manifest on a server, and the variants that a player may take from it.
type Source struct {
	Server *Server
	// URL is one of the rendition's.
	URL string
	// Variants is empty if the server no longer holds any, and the player is to open URL itself.
	Variants []catalog.Rendition
}

// Manifests fetches and filters manifests. It is safe for concurrent use.
type Manifests struct {
	options           fill.Options
	log               *slog.Logger
	fetched, filtered *otter.Cache[string, loaded]

	mu sync.Mutex
	// turns limits the requests that are under way at each server.
	turns map[string]chan struct{}
}

// loaded is a manifest, or the reason why there is none.
type loaded struct {
	fill.Fetched
	err error
}

// NewManifests takes the options of the fill, with whose headers the servers hold the manifests.
func NewManifests(options fill.Options, log *slog.Logger) *Manifests {
	return &Manifests{options: options, log: log, fetched: newCache(), filtered: newCache(), turns: map[string]chan struct{}{}}
}

// Close stops the goroutines that clear away expired manifests.
func (m *Manifests) Close() {
	m.fetched.StopAllGoroutines()
	m.filtered.StopAllGoroutines()
}

func newCache() *otter.Cache[string, loaded] {
	const entryBytes = 512
	return otter.Must(&otter.Options[string, loaded]{
		MaximumWeight: cacheBytes,
		Weigher:       func(key string, l loaded) uint32 { return uint32(entryBytes + len(key) + cap(l.Body)) },
		ExpiryCalculator: otter.ExpiryWritingFunc(func(entry otter.Entry[string, loaded]) time.Duration {
			if entry.Value.err != nil {
				return failureLifetime
			}
			return manifestLifetime
		}),
		Logger: &otter.NoopLogger{},
	})
}

// get calls load if the cache lacks a key. Calls for one key share a load.
func get(cache *otter.Cache[string, loaded], key string, load func() (fill.Fetched, error)) (fill.Fetched, error) {
	// No caller's leaving may end a load for which others wait.
	l, err := cache.Get(context.Background(), key, otter.LoaderFunc[string, loaded](func(context.Context, string) (loaded, error) {
		fetched, err := load()
		return loaded{Fetched: fetched, err: err}, nil
	}))
	if err != nil {
		return fill.Fetched{}, err
	}
	return l.Fetched, l.err
}

// Filtered returns a source's manifest with just its variants. The bytes are shared, and must not be
// changed. It reports [refusal.ErrUnavailable], and only logs the cause, which may name a private address.
func (m *Manifests) Filtered(source Source) ([]byte, error) {
	key := fmt.Sprintf("%q %q", source.Server, source.URL)
	offered := key
	for _, variant := range source.Variants {
		offered += fmt.Sprintf(" %d %q %d", variant.Resolution, variant.Codec, variant.Bitrate)
	}
	filtered, err := get(m.filtered, offered, func() (fill.Fetched, error) {
		whole, err := get(m.fetched, key, func() (fill.Fetched, error) { return m.fetch(source) })
		if err == nil {
			whole.Body, err = manifest.Filter(whole.Address, whole.Body, source.Server.Offer(source.Variants))
		}
		if err != nil {
			m.log.Warn("cannot give players a manifest", "server", source.Server.String(), "error", err)
		}
		return whole, err
	})
	if err != nil {
		return nil, refusal.Unavailable("the title's manifest could not be read from its edge server; the log has the cause")
	}
	return filtered.Body, nil
}

func (m *Manifests) fetch(source Source) (fill.Fetched, error) {
	ctx, cancel := context.WithTimeout(context.Background(), loadTimeout)
	defer cancel()
	turns := m.turnsAt(source.Server)
	select {
	case turns <- struct{}{}:
		defer func() { <-turns }()
		return source.Server.FetchManifest(ctx, source.URL, m.options)
	case <-ctx.Done():
		return fill.Fetched{}, fmt.Errorf("the server was busy with other manifests for %s", loadTimeout)
	}
}

func (m *Manifests) turnsAt(server *Server) chan struct{} {
	m.mu.Lock()
	defer m.mu.Unlock()
	key := server.String()
	if m.turns[key] == nil {
		m.turns[key] = make(chan struct{}, m.options.Parallel)
	}
	return m.turns[key]
}
