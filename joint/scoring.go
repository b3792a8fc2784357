package joint

import (
	"context"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/profiles"
)

// needs is what some policies will ask of an audience, beside its best lists and its unprompted plays.
// It only saves work: what was not kept is found by scoring the viewers again.
type needs struct {
	// windows are those of offers, for the joint problem.
	windows bool
	// windowLists are lists from the windows, and rows are those of [Ordered] with the choices for its search.
	windowLists, rows bool
}

func needsOf(policies []Policy, lists Lists) (needs, error) {
	// Where all slots are alike, the joint problem bounds the other policies.
	n := needs{windows: lists.PositionDecay == 0 && len(policies) > 0}
	for _, policy := range policies {
		m, err := policy.method()
		switch {
		case err != nil:
			return needs{}, err
		case m.searchesRows:
			n.rows = true
		case m.steer != nil:
			n.windows, n.windowLists = true, true
		}
	}
	return n, nil
}

// scoreAll is the one pass that scores every viewer.
func (a *Audience) scoreAll(ctx context.Context, n needs) error {
	a.best, a.shortlists = make([]profiles.List, len(a.viewers)), make([]*profiles.Shortlist, len(a.viewers))
	windows, shards := make([][]profiles.Span, len(a.viewers)), split(len(a.viewers))
	// Each shard's demand is summed apart and joined in the shards' order, so that it rounds alike on any number of cores.
	demand, joined := a.ranker.NewDemand(), newTurns(len(shards))
	forks := sync.Pool{New: func() any { return demand.Fork() }}
	inParallel(len(shards), func(shard int) {
		reader, fork := viewerReader{Audience: a}, forks.Get().(*profiles.Demand)
		for u := shards[shard].first; u < shards[shard].end && ctx.Err() == nil; u++ {
			windows[u] = reader.score(u, n, fork)
		}
		joined.take(shard, func() {
			demand.Join(fork)
			fork.Clear()
			forks.Put(fork)
		})
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	a.unprompted = demand.Plays()
	a.windows = sync.OnceValue(a.findWindows)
	if n.windows {
		a.windows = func() [][]profiles.Span { return windows }
	}
	return nil
}

// score fills in a viewer's best list and shortlist, and adds their unprompted plays to demand.
// It returns their window, if that is needed.
func (r *viewerReader) score(u int, n needs, demand *profiles.Demand) (window []profiles.Span) {
	r.ranker.Score(r.viewers[u].Profile, &r.taste)
	query := r.lists.Query(r.viewers[u])
	unranked := query
	unranked.Count = 0
	demand.Add(r.ranker.Window(&r.taste, unranked), 1-r.viewers[u].Weight)

	var whole *profiles.Window
	if n.windows {
		whole = r.ranker.Window(&r.taste, query)
		window = r.offersOf(u, whole)
	}
	if depth := r.depth(n, window); depth > 0 {
		r.shortlists[u] = r.ranker.Shorten(&r.taste, profiles.Depth{Count: depth, IncludeSeen: r.lists.IncludeSeen})
	}
	// Unless the whole taste has been ranked already, the shortlist is the quicker way to the best list.
	takeBest := func(w *profiles.Window) { r.best[u] = w.Top(nil) }
	if whole != nil {
		takeBest(whole)
	} else if !r.readShortlist(u, takeBest) {
		takeBest(r.ranker.Window(&r.taste, query))
	}
	return window
}

// depth is the number of leading titles to keep of a viewer with this window.
func (a *Audience) depth(n needs, window []profiles.Span) (titles int) {
	const widestWindow = 1000
	if n.windowLists { // A list from a window is proven only if the window's end is.
		for _, span := range window {
			titles += int(span.End - span.First)
		}
		if titles > widestWindow {
			titles = 0
		} else {
			titles += 2 * len(a.shares)
		}
	}
	if n.rows {
		titles = max(titles, a.leadingTitles())
	}
	return titles
}

// findWindows scores the viewers again, for an audience that was not expected to need its windows.
func (a *Audience) findWindows() [][]profiles.Span {
	windows := make([][]profiles.Span, len(a.viewers))
	a.eachViewer(func(reader *viewerReader, u int) { windows[u] = reader.offersOf(u, reader.whole(u)) })
	return windows
}

// eachViewer calls do for every viewer, on all cores.
func (a *Audience) eachViewer(do func(reader *viewerReader, u int)) {
	shards := split(len(a.viewers))
	inParallel(len(shards), func(shard int) {
		reader := &viewerReader{Audience: a}
		for u := shards[shard].first; u < shards[shard].end; u++ {
			do(reader, u)
		}
	})
}

// A viewerReader gives one goroutine the windows of an audience's viewers. Each lasts until the next.
type viewerReader struct {
	*Audience
	taste, shortTaste profiles.Taste
	spans             []profiles.Span
	// strangers has the window that viewers without ratings share with all of their kind.
	strangers map[strangerKind][]profiles.Span
}

// whole scores a viewer.
func (r *viewerReader) whole(u int) *profiles.Window {
	r.ranker.Score(r.viewers[u].Profile, &r.taste)
	return r.ranker.Window(&r.taste, r.lists.Query(r.viewers[u]))
}

// read calls use with the window of a viewer's shortlist. Unless that proves the
// outcome exact, it scores the viewer and calls use again.
func (r *viewerReader) read(u int, use func(*profiles.Window)) {
	if !r.readShortlist(u, use) {
		use(r.whole(u))
	}
}

// readShortlist calls use with the window of a viewer's shortlist, if they have one, and reports whether the outcome is exact.
func (r *viewerReader) readShortlist(u int, use func(*profiles.Window)) bool {
	if r.shortlists[u] == nil {
		return false
	}
	r.ranker.Restore(r.shortlists[u], &r.shortTaste)
	w := r.ranker.Window(&r.shortTaste, r.lists.Query(r.viewers[u]))
	use(w)
	return w.Exact()
}

// offersOf returns a viewer's whole window as spans of offers.
func (r *viewerReader) offersOf(u int, w *profiles.Window) []profiles.Span {
	if !r.viewers[u].Profile.Empty() {
		r.spans = w.AppendOffers(r.spans[:0])
		return slices.Clone(r.spans)
	}
	if r.strangers == nil {
		r.strangers = map[strangerKind][]profiles.Span{}
	}
	kind := r.viewers[u].kind()
	if r.strangers[kind] == nil {
		r.strangers[kind] = w.AppendOffers(nil)
	}
	return r.strangers[kind]
}
