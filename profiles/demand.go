package profiles

import (
	"gonum.org/v1/gonum/floats"
)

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

	byCohort []float64 // plays for each unit of reach
	seen     []float64 // by title: the part of that from viewers who will not play it again
	unknown  float64   // plays by viewers who follow past views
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
	}
	return d.Fork()
}

// share is a rendition's part in its cohort's unprompted demand on a device.
func (r *Ranker) share(rendition, device int) float64 {
	title, share := r.catalog.TitleOf(rendition), Interest(r.catalog.RankOf(rendition), device)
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
		})
	}
	return fork
}

// Add shares out a number of plays among the renditions that the viewer of a
// window can play. Of the window's query, only Device and IncludeSeen matter.
func (d *Demand) Add(w *Window, plays float64) {
	const negligible = 1e-10 // of the whole, once seen titles are taken away
	device, cohort, demand := &d.devices[w.device], d.ranker.layout.Cohort, d.scratch
	if !w.taste.known {
		device.unknown += plays
		return
	}
	seen := w.taste.ratings
	if w.query.IncludeSeen {
		seen = nil
	}

	d.ranker.model.Demand(w.taste.scores, demand)
	whole := floats.Dot(demand, device.cohortReach)
	unseen := whole
	for _, rated := range seen {
		unseen -= demand[cohort[rated.Title]] * device.reach[rated.Title]
	}
	if unseen <= negligible*whole {
		return
	}
	scale := plays / unseen
	floats.AddScaled(device.byCohort, scale, demand)
	for _, rated := range seen {
		device.seen[rated.Title] += scale * demand[cohort[rated.Title]]
	}
}

// Join adds the sums of a fork to d.
func (d *Demand) Join(fork *Demand) {
	for rank := range d.devices {
		floats.Add(d.devices[rank].byCohort, fork.devices[rank].byCohort)
		floats.Add(d.devices[rank].seen, fork.devices[rank].seen)
		d.devices[rank].unknown += fork.devices[rank].unknown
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
		if device.unknown > 0 {
			r.shareByViews(plays, rank, device.unknown)
		}
	}
	return plays
}

// shareByViews adds count plays to the best renditions for a device, in
// proportion to past views, or equally where there are none.
func (r *Ranker) shareByViews(plays []float64, device int, count float64) {
	shares := make([]float64, len(plays))
	for title, popularity := range r.popularity {
		if v, ok := r.catalog.Best(title, device); ok {
			shares[v] = popularity + grain
		}
	}
	if total := floats.Sum(shares); total > 0 {
		floats.AddScaled(plays, count/total, shares)
	}
}
