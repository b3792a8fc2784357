package profiles

import (
	"cmp"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
)

// A viewerKind is all that decides which titles a viewer can play.
type viewerKind struct {
	device    int
	clearance catalog.Clearance
}

func compareKinds(a, b viewerKind) int {
	age := func(k viewerKind) int {
		if k.clearance.AgeLimited {
			return k.clearance.AgeLimit
		}
		return -1
	}
	return cmp.Or(cmp.Compare(a.device, b.device), cmp.Compare(a.clearance.Country, b.clearance.Country), cmp.Compare(age(a), age(b)))
}

// deviceReach is, by title, what a device's viewers weigh their choice by.
type deviceReach struct {
	// reach is a title's prior times the summed shares of its renditions.
	reach []float64
	// popularity is a title's weight for viewers who follow past views.
	popularity []float64
}

// kindReach adds up a deviceReach over the titles that one kind of viewer may watch.
type kindReach struct {
	deviceReach
	allowed       func(title int32) bool
	cohortReach   []float64
	allPopularity float64
}

// reaches is what all sums of one ranker share. Each part is made when it is first needed.
type reaches struct {
	mu       sync.Mutex
	byDevice map[int]deviceReach
	byKind   map[viewerKind]*kindReach
}

func newReaches() *reaches {
	return &reaches{byDevice: map[int]deviceReach{}, byKind: map[viewerKind]*kindReach{}}
}

func (r *Ranker) reachOf(kind viewerKind) *kindReach {
	shared := r.reaches
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if known := shared.byKind[kind]; known != nil {
		return known
	}
	device, ok := shared.byDevice[kind.device]
	if !ok {
		device = deviceReach{reach: make([]float64, len(r.places)), popularity: r.playablePopularity(kind.device)}
		for v := range r.catalog.NumRenditions() {
			device.reach[r.catalog.TitleOf(v)] += r.share(v, kind.device)
		}
		shared.byDevice[kind.device] = device
	}
	k := &kindReach{deviceReach: device, cohortReach: make([]float64, r.layout.Cohorts)}
	k.allowed = func(title int32) bool {
		return !r.catalog.HasRules() || kind.clearance.Allows(&r.catalog.Titles()[title])
	}
	for title, reach := range device.reach {
		if k.allowed(int32(title)) {
			k.cohortReach[r.layout.Cohort[title]] += reach
			k.allPopularity += device.popularity[title]
		}
	}
	shared.byKind[kind] = k
	return k
}

// drawsPlays reports whether a title can be picked unprompted.
func (r *Ranker) drawsPlays(title int) bool {
	return r.has(title) && r.opener(int32(title)) == int32(title)
}

// playablePopularity weighs the titles that a device can play by past views, or
// equally where they have none.
func (r *Ranker) playablePopularity(device int) []float64 {
	byViews, equal := make([]float64, len(r.places)), make([]float64, len(r.places))
	for title, popularity := range r.popularity {
		if _, ok := r.catalog.Best(title, device); ok && r.drawsPlays(title) {
			byViews[title], equal[title] = popularity, 1
		}
	}
	if floats.Sum(byViews) == 0 {
		return equal
	}
	return byViews
}

// share is a rendition's part in its cohort's unprompted demand on a device.
func (r *Ranker) share(rendition, device int) float64 {
	title, share := r.catalog.TitleOf(rendition), r.interest[device][r.catalog.RankOf(rendition)]
	if !r.drawsPlays(title) {
		return 0
	}
	if r.layout.BestRendition && share > 0 {
		share = 0
		if best, _ := r.catalog.Best(title, device); best == rendition {
			share = 1
		}
	}
	if r.layout.Prior != nil {
		share *= r.layout.Prior[title]
	}
	return share
}
