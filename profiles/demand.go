package profiles

import (
	"gonum.org/v1/gonum/floats"
)

// negligible is the share of a viewer's demand below which, once their seen
// titles are taken away, only rounding error is left.
const negligible = 1e-10

// slight is the share below which taking them away loses too many digits.
const slight = 1e-4

// Demand adds up what viewers play when nothing prompts them. It keeps sums by
// cohort and device, so a viewer costs no more than their scores and ratings.
// It is not safe for concurrent use: give each goroutine one from [Demand.Fork].
type Demand struct {
	ranker  *Ranker
	devices []deviceDemand // by rank
	scratch []float64      // by cohort
}

type deviceDemand struct {
	// reach is a title's prior times the summed shares of its renditions, and
	// cohortReach adds it up by cohort. Forks share both.
	reach, cohortReach []float64
	// popularity is a title's weight for viewers who follow past views, and
	// allPopularity adds it up. Forks share both.
	popularity    []float64
	allPopularity float64

	byCohort []float64 // plays for each unit of reach
	seen     []float64 // by title: the part of that from viewers who will not play it again, less what addByTitle adds

	byPopularity float64   // plays for each unit of popularity
	popularSeen  []float64 // by title: the part of that from viewers who will not play it again
}

// NewDemand returns an empty sum.
func (r *Ranker) NewDemand() *Demand {
	d := &Demand{ranker: r, devices: make([]deviceDemand, len(r.playable))}
	for rank := range d.devices {
		device := &d.devices[rank]
		device.reach, device.cohortReach = make([]float64, len(r.places)), make([]float64, r.layout.Cohorts)
		for v := range r.catalog.NumRenditions() {
			title, share := r.catalog.TitleOf(v), r.share(v, rank)
			device.reach[title] += share
			device.cohortReach[r.layout.Cohort[title]] += share
		}
		device.popularity = r.playablePopularity(rank)
		device.allPopularity = floats.Sum(device.popularity)
	}
	return d.Fork()
}

// playablePopularity weighs the titles that a device can play by past views, or
// equally where they have none.
func (r *Ranker) playablePopularity(device int) []float64 {
	byViews, equal := make([]float64, len(r.places)), make([]float64, len(r.places))
	for title, popularity := range r.popularity {
		if _, ok := r.catalog.Best(title, device); ok && r.has(title) {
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
	if !r.has(title) {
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

// Fork returns another empty sum, more cheaply than [Ranker.NewDemand].
func (d *Demand) Fork() *Demand {
	fork := &Demand{ranker: d.ranker, scratch: make([]float64, d.ranker.layout.Cohorts)}
	for _, device := range d.devices {
		fork.devices = append(fork.devices, deviceDemand{
			reach: device.reach, cohortReach: device.cohortReach,
			byCohort: make([]float64, len(device.cohortReach)), seen: make([]float64, len(device.reach)),
			popularity: device.popularity, allPopularity: device.allPopularity,
			popularSeen: make([]float64, len(device.reach)),
		})
	}
	return fork
}

// Add shares out a number of plays among the renditions that the viewer of a
// window can play. Of the window's query, only Device and IncludeSeen matter.
func (d *Demand) Add(w *Window, plays float64) {
	device, cohort, demand := &d.devices[w.device], d.ranker.layout.Cohort, d.scratch
	seen := w.taste.ratings
	if w.query.IncludeSeen {
		seen = nil
	}
	if !w.taste.known {
		device.addByPopularity(seen, plays)
		return
	}

	d.ranker.model.Demand(w.taste.scores, demand)
	whole := floats.Dot(demand, device.cohortReach)
	unseen := whole
	for _, rated := range seen {
		unseen -= demand[cohort[rated.Title]] * device.reach[rated.Title]
	}
	if unseen <= slight*whole {
		d.addByTitle(w, demand, plays)
		return
	}
	scale := plays / unseen
	floats.AddScaled(device.byCohort, scale, demand)
	for _, rated := range seen {
		device.seen[rated.Title] += scale * demand[cohort[rated.Title]]
	}
}

// addByTitle adds the plays of a viewer who has seen nearly all that they would
// pick. It visits the other titles one by one, and so has nothing to take away.
func (d *Demand) addByTitle(w *Window, demand []float64, plays float64) {
	device, cohorts := &d.devices[w.device], d.ranker.layout.Cohort
	wanted := func(title int) float64 {
		if device.reach[title] == 0 || !w.query.IncludeSeen && w.taste.seen.ContainsInt(title) {
			return 0
		}
		return demand[cohorts[title]]
	}
	var unseen float64
	for title, reach := range device.reach {
		unseen += wanted(title) * reach
	}
	if unseen == 0 {
		return
	}
	for title := range device.reach {
		device.seen[title] -= plays / unseen * wanted(title)
	}
}

// addByPopularity adds the plays of a viewer who follows past views.
func (d *deviceDemand) addByPopularity(seen History, plays float64) {
	unseen := d.allPopularity
	for _, rated := range seen {
		unseen -= d.popularity[rated.Title]
	}
	if unseen <= negligible*d.allPopularity {
		return
	}
	d.byPopularity += plays / unseen
	for _, rated := range seen {
		d.popularSeen[rated.Title] += plays / unseen
	}
}

// Join adds the sums of a fork to d.
func (d *Demand) Join(fork *Demand) {
	for rank := range d.devices {
		floats.Add(d.devices[rank].byCohort, fork.devices[rank].byCohort)
		floats.Add(d.devices[rank].seen, fork.devices[rank].seen)
		d.devices[rank].byPopularity += fork.devices[rank].byPopularity
		floats.Add(d.devices[rank].popularSeen, fork.devices[rank].popularSeen)
	}
}

// Plays returns the expected plays of each rendition.
func (d *Demand) Plays() []float64 {
	r := d.ranker
	plays := make([]float64, r.catalog.NumRenditions())
	for rank, device := range d.devices {
		for v := range plays {
			title := r.catalog.TitleOf(v)
			plays[v] += r.share(v, rank) * max(device.byCohort[r.layout.Cohort[title]]-device.seen[title], 0)
		}
		for title, popularity := range device.popularity {
			if v, ok := r.catalog.Best(title, rank); ok {
				plays[v] += popularity * max(device.byPopularity-device.popularSeen[title], 0)
			}
		}
	}
	return plays
}
