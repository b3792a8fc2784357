package joint

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/profiles"
)

// A rowCrowd is an audience with each viewer's leading choices, so that a search need not score them again.
type rowCrowd struct {
	*Audience
	choices []viewerChoices
	// elsewhere is what the other sites in the crowd's reach hold.
	elsewhere *roaring.Bitmap
}

// viewerChoices is what [profiles.Window.Choices] returns, for a viewer who has been scored.
type viewerChoices struct {
	leading []profiles.Choice
	rest    float64
	scored  bool
}

// newRowCrowd keeps more choices for each viewer where there are few viewers. If ctx ends, some are left unscored.
func newRowCrowd(ctx context.Context, a *Audience) rowCrowd {
	const budget, most = 12_000_000, 600
	titles := max(min(budget/max(len(a.viewers), 1), most), 3*a.lists.Count+40)
	c := rowCrowd{Audience: a, choices: make([]viewerChoices, len(a.viewers)), elsewhere: roaring.New()}
	shards := split(len(a.viewers))
	inParallel(len(shards), func(shard int) {
		strangers := map[strangerKind]viewerChoices{}
		for u, w := range a.windowsOf(shards[shard]) {
			if ctx.Err() != nil {
				return
			}
			viewer := &a.viewers[u]
			kind := viewer.kind()
			if shared, ok := strangers[kind]; ok && viewer.Profile.Empty() {
				c.choices[u] = shared
				continue
			}
			leading, rest := w.Choices(titles)
			c.choices[u] = viewerChoices{leading: leading, rest: rest, scored: true}
			if viewer.Profile.Empty() {
				strangers[kind] = c.choices[u]
			}
		}
	})
	return c
}

// linear is a function of a cache: the constant, plus the figure of each rendition that it holds.
type linear struct {
	constant    float64
	byRendition []float64
}

// An appraisal is what one cache tells of itself, and of others. All of it includes unprompted plays.
type appraisal struct {
	hits float64
	// values estimates the hits that each rendition adds.
	values []float64
	// ceiling is at least the hits of any cache.
	ceiling linear
}

// fixed is a number in fixed point. Sums of these do not depend on their order, and so not on the number of cores.
type fixed int64

const fixedUnit = 1 << 32

// roundUp keeps a ceiling true.
func roundUp(x float64) fixed {
	if x == 0 {
		return 0
	}
	return fixed(x*fixedUnit) + 1
}

func (f fixed) float() float64 { return float64(f) / fixedUnit }

// An appraiser sums over some viewers.
type appraiser struct {
	hits, constant  fixed
	values, ceiling []fixed

	orderer      profiles.Orderer
	majorant     majorant
	best, cached []profiles.Choice
	// titles is by number, and is all zero between viewers.
	titles []titleState
}

type titleState struct {
	met, cached bool
	// best is the viewer's preference for the title's best rendition.
	best float64
}

// appraise makes every viewer's row for a cache.
func (s *rowSearch) appraise(cached *roaring.Bitmap) appraisal {
	unprompted := s.site.unprompted
	found := appraisal{values: slices.Clone(unprompted), ceiling: linear{byRendition: slices.Clone(unprompted)}}
	for v := range roaring.Values(cached) {
		found.hits += unprompted[v]
	}

	workers := make([]*appraiser, min(runtime.GOMAXPROCS(0), max(len(split(len(s.site.viewers))), 1)))
	for i := range workers {
		workers[i] = &appraiser{
			values: make([]fixed, len(unprompted)), ceiling: make([]fixed, len(unprompted)),
			titles: make([]titleState, len(s.site.ranker.Catalog().Titles())),
		}
	}
	for _, crowd := range s.crowds {
		held, free := marks(roaring.Or(cached, crowd.elsewhere), len(unprompted)), marks(crowd.elsewhere, len(unprompted))
		var running sync.WaitGroup
		for i, worker := range workers {
			running.Go(func() {
				for u := i * len(crowd.viewers) / len(workers); u < (i+1)*len(crowd.viewers)/len(workers); u++ {
					worker.add(crowd, u, held, free)
				}
			})
		}
		running.Wait()
	}

	total := workers[0]
	for _, other := range workers[1:] {
		total.hits += other.hits
		total.constant += other.constant
		for v := range unprompted {
			total.values[v] += other.values[v]
			total.ceiling[v] += other.ceiling[v]
		}
	}
	found.hits += total.hits.float()
	found.ceiling.constant = total.constant.float()
	for v := range unprompted {
		found.values[v] += total.values[v].float()
		found.ceiling.byRendition[v] += total.ceiling[v].float()
	}
	return found
}

// add appraises one viewer. Held marks all that is cached in their reach, and free what other sites hold.
func (p *appraiser) add(crowd rowCrowd, u int, held, free []bool) {
	viewer, choices, length := &crowd.viewers[u], crowd.choices[u], len(crowd.best[u].Items)
	if viewer.Weight == 0 || length == 0 {
		return
	}
	shares := crowd.shares[:length]
	if !choices.scored {
		p.constant += roundUp(viewer.Weight)
		return
	}
	p.gather(choices.leading, length, held)
	row := p.orderer.Order(p.best, p.cached, shares, viewer.Tolerance)
	p.hits += fixed(viewer.Weight * row.Hits * fixedUnit)

	m := &p.majorant
	m.fit(row, p.best, p.cached, shares, viewer.Tolerance)
	p.credit(p.values, choices.leading, free, viewer.Weight)

	m.cover(choices.rest)
	if constant := m.constant(p.best); row.Hits >= m.allShares || constant >= m.allShares || m.idle {
		p.constant += roundUp(viewer.Weight * m.allShares)
	} else {
		p.constant += roundUp(viewer.Weight*constant) + p.credit(p.ceiling, choices.leading, free, viewer.Weight)
	}
	for _, choice := range choices.leading {
		p.titles[choice.Title] = titleState{}
	}
}

// gather finds the best list and the favourite cached titles among a viewer's choices.
func (p *appraiser) gather(choices []profiles.Choice, length int, held []bool) {
	p.best, p.cached = p.best[:0], p.cached[:0]
	for _, choice := range choices {
		title := &p.titles[choice.Title]
		if !title.met {
			title.met, title.best = true, choice.Preference
			if len(p.best) < length {
				p.best = append(p.best, choice)
			}
		}
		if held[choice.Rendition] && !title.cached && len(p.cached) < length {
			title.cached = true
			p.cached = append(p.cached, choice)
		}
	}
}

// credit adds what the majorant gives each choice to its rendition, and returns the sum for the free ones instead.
func (p *appraiser) credit(byRendition []fixed, choices []profiles.Choice, free []bool, weight float64) (ofFree fixed) {
	m := &p.majorant
	for _, choice := range choices {
		if !m.reaches(choice.Preference) {
			break
		}
		gain := roundUp(weight * m.gain(choice.Preference, p.titles[choice.Title].best))
		if free[choice.Rendition] {
			ofFree += gain
		} else {
			byRendition[choice.Rendition] += gain
		}
	}
	return ofFree
}
