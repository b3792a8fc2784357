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
	// choices has those of the kept viewers. The others are each appraised only a few times.
	choices []viewerChoices
	kept    batch
	// elsewhere is what the other sites in the crowd's reach hold.
	elsewhere *roaring.Bitmap
}

// viewerChoices is what [profiles.Window.Choices] returns, for a viewer who has been scored.
type viewerChoices struct {
	leading []profiles.Choice
	rest    float64
	scored  bool
}

// keptTitles bounds the leading titles of all viewers together, for as long as that leaves each enough.
const keptTitles = 3_000_000

// leadingTitles is the number of a viewer's titles that the search looks at. It is larger where there are few viewers.
func (a *Audience) leadingTitles() int {
	const most = 600
	return max(min(keptTitles/max(len(a.viewers), 1), most), 3*len(a.shares)+40)
}

// newRowCrowd keeps the viewers' choices or, if they are too many, those of the first batch.
// If ctx ends, some are left unscored.
func newRowCrowd(ctx context.Context, a *Audience) rowCrowd {
	c := rowCrowd{Audience: a, choices: make([]viewerChoices, len(a.viewers)), kept: everyone, elsewhere: roaring.New()}
	if len(a.viewers)*a.leadingTitles() > keptTitles {
		c.kept = batch{of: a.batches()}
	}
	first := map[strangerKind]int{} // the viewer without ratings whose choices all of their kind share
	for u, viewer := range slices.Backward(a.viewers) {
		if viewer.Profile.Empty() && c.kept.has(u) {
			first[viewer.kind()] = u
		}
	}
	a.eachViewer(func(reader *viewerReader, u int) {
		if viewer := &a.viewers[u]; ctx.Err() == nil && c.kept.has(u) && (!viewer.Profile.Empty() || first[viewer.kind()] == u) {
			c.choices[u] = reader.choicesOf(u)
		}
	})
	for u, viewer := range a.viewers {
		if viewer.Profile.Empty() && c.kept.has(u) {
			c.choices[u] = c.choices[first[viewer.kind()]]
		}
	}
	return c
}

func (r *viewerReader) choicesOf(u int) viewerChoices {
	choices := viewerChoices{scored: true}
	r.read(u, func(w *profiles.Window) { choices.leading, choices.rest = w.Choices(r.leadingTitles()) })
	return choices
}

// A batch is the viewers whose numbers leave some remainder. What is found of it is scaled up to stand for all.
type batch struct{ remainder, of int }

var everyone = batch{of: 1}

func (b batch) has(u int) bool { return u%b.of == b.remainder }

// batches is the number of rounds of a search in which every viewer has one turn.
func (a *Audience) batches() int {
	const leastViewers, most = 5000, 32
	return min(max(len(a.viewers)/leastViewers, 1), most)
}

// linear is a function of a cache: the constant, plus the figure of each rendition that it holds.
type linear struct {
	constant    float64
	byRendition []float64
}

func (l *linear) moveToward(target linear, step float64) {
	l.constant += step * (target.constant - l.constant)
	moveToward(l.byRendition, target.byRendition, step)
}

// An appraisal is what one cache tells of itself, and of others. All of it includes unprompted plays.
type appraisal struct {
	hits float64
	// values estimates the hits that each rendition adds.
	values []float64
	// ceiling is at least the hits of any cache, once it is averaged over all batches.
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

// appraise makes the rows of a batch for a cache.
func (s *rowSearch) appraise(cached *roaring.Bitmap, b batch) appraisal {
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
				reader := viewerReader{Audience: crowd.Audience}
				for u := b.remainder + i*b.of; u < len(crowd.viewers); u += len(workers) * b.of {
					if crowd.kept.has(u) {
						worker.add(crowd, u, crowd.choices[u], held, free)
					} else {
						worker.add(crowd, u, reader.choicesOf(u), held, free)
					}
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
	scale := float64(b.of)
	found.hits += scale * total.hits.float()
	found.ceiling.constant = scale * total.constant.float()
	for v := range unprompted {
		found.values[v] += scale * total.values[v].float()
		found.ceiling.byRendition[v] += scale * total.ceiling[v].float()
	}
	return found
}

// add appraises one viewer. Held marks all that is cached in their reach, and free what other sites hold.
func (p *appraiser) add(crowd rowCrowd, u int, choices viewerChoices, held, free []bool) {
	viewer, length := &crowd.viewers[u], len(crowd.best[u].Items)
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
