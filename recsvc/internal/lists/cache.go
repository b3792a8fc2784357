package lists

import (
	"context"
	"errors"
	"strings"

	"github.com/maypok86/otter/v2"
)

// A cache keeps the most useful of some values in memory, within a budget of bytes.
// It is safe for concurrent use.
type cache[V any] struct {
	values *otter.Cache[string, V]
}

// newCache takes the function that estimates a value's bytes. A value that is larger
// than half the budget counts as half, so that it is not made again for every request.
func newCache[V any](budget int, bytes func(V) int) cache[V] {
	return cache[V]{otter.Must(&otter.Options[string, V]{
		MaximumWeight: uint64(budget),
		Weigher:       func(_ string, value V) uint32 { return uint32(min(bytes(value), budget/2)) },
		Logger:        &otter.NoopLogger{},
	})}
}

// errOvertaken stops the cache from loading a value again because it was forgotten during its load.
var errOvertaken = errors.New("the value was forgotten while it was loaded")

// get returns a value, and calls load if the cache lacks it. Calls for one key
// share a load. A load that fails is not kept.
//
// If the key is forgotten during the load, the value is loaded once more and not
// kept. So a stream of writes to one key cannot hold up its readers.
func (c cache[V]) get(key string, load func() (V, error)) (V, error) {
	loaded := false
	loadOnce := otter.LoaderFunc[string, V](func(context.Context, string) (value V, err error) {
		if loaded {
			return value, errOvertaken
		}
		loaded = true
		return load()
	})
	// The key is copied, since it may be a small part of a request that would otherwise be kept whole.
	value, err := c.values.Get(context.Background(), strings.Clone(key), loadOnce)
	if errors.Is(err, errOvertaken) {
		return load()
	}
	return value, err
}

// peek returns a value if the cache has it. Unlike get, it allocates nothing.
func (c cache[V]) peek(key string) (value V, ok bool) { return c.values.GetIfPresent(key) }

// replace puts next in the place of a value, unless that has been forgotten or replaced meanwhile.
func replace[V comparable](c cache[V], key string, old, next V) {
	c.values.ComputeIfPresent(strings.Clone(key), func(present V) (V, otter.ComputeOp) {
		if present != old {
			return present, otter.CancelOp
		}
		return next, otter.WriteOp
	})
}

// forget drops a value, and also the one that is being loaded for the key, which may be stale.
func (c cache[V]) forget(key string) { c.values.Invalidate(key) }

func (c cache[V]) bytes() int { return int(c.values.WeightedSize()) }
