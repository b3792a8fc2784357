package reactive

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

// Experiment models LRU and FIFO caches of titles of one size. With neither Size
// nor HitRate, it sweeps both.
type Experiment struct {
	// Size asks for the hit rates of a cache of so many titles.
	Size *int
	// HitRate asks for the smallest caches that reach it.
	HitRate *float64
	Epsilon float64
}

// Check reports the first setting that is not valid.
func (e Experiment) Check() error {
	switch {
	case e.Size != nil && e.HitRate != nil:
		return errors.New("--size and --hit-rate cannot both be given")
	case e.Size != nil && *e.Size < 1:
		return fmt.Errorf("size %d is not a number of titles from 1 up", *e.Size)
	case e.HitRate != nil && !(*e.HitRate > 0 && *e.HitRate <= 1):
		return fmt.Errorf("hit rate %v is not above 0 and at most 1", *e.HitRate)
	}
	return reactive.CheckEpsilon(e.Epsilon)
}

// ByDemand is a figure under each demand.
type ByDemand[T int | float64] struct {
	Original    T `json:"original"`
	Recommended T `json:"recommended"`
	Shaped      T `json:"shaped"`
}

// ByEviction is a figure for each cache and demand.
type ByEviction[T int | float64] struct {
	LRU  ByDemand[T] `json:"lru"`
	FIFO ByDemand[T] `json:"fifo"`
}

// Rates are the hit rates at one size and epsilon.
type Rates struct {
	Size    int     `json:"size"`
	Epsilon float64 `json:"epsilon"`
	ByEviction[float64]
}

// Sizes are the fewest titles that reach a hit rate.
type Sizes struct {
	HitRate float64 `json:"hit_rate"`
	ByEviction[int]
}

// Result holds what a [Experiment] asked for.
type Result struct {
	// Titles counts those that have a rating.
	Titles    int     `json:"titles"`
	Epsilon   float64 `json:"epsilon"`
	BySize    []Rates `json:"by_size"`
	ByEpsilon []Rates `json:"by_epsilon"`
	ByHitRate []Sizes `json:"by_hit_rate"`

	asked     Experiment
	generated bool
}

// MarshalJSON writes only the answer where one size or hit rate was asked for.
func (r Result) MarshalJSON() ([]byte, error) {
	switch {
	case r.asked.Size != nil:
		return json.Marshal(r.BySize[0].ByEviction)
	case r.asked.HitRate != nil:
		return json.Marshal(r.ByHitRate[0].ByEviction)
	}
	type whole Result
	return json.Marshal(whole(r))
}

// Run takes the demand from the dataset's ratings.
func (e Experiment) Run(ctx context.Context, d *dataset.Dataset) (Result, error) {
	if err := e.Check(); err != nil {
		return Result{}, err
	}
	demand, err := reactive.NewDemand(len(d.Catalog.Titles()), d.Histories())
	if err != nil {
		return Result{}, err
	}
	r := Result{Epsilon: e.Epsilon, asked: e, generated: sample.Generated(d.Catalog)}
	for _, share := range demand.Original {
		if share > 0 {
			r.Titles++
		}
	}
	sizes, epsilons, hitRates := e.grid(r.Titles)
	for _, size := range sizes {
		r.BySize = append(r.BySize, ratesAt(demand, size, e.Epsilon))
	}
	for _, epsilon := range epsilons {
		r.ByEpsilon = append(r.ByEpsilon, ratesAt(demand, sizes[len(sizes)/2], epsilon))
	}
	for _, hitRate := range hitRates {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		r.ByHitRate = append(r.ByHitRate, sizesFor(demand, hitRate, e.Epsilon))
	}
	return r, nil
}

func (e Experiment) grid(titles int) (sizes []int, epsilons, hitRates []float64) {
	epsilons = []float64{0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, e.Epsilon}
	slices.Sort(epsilons)
	epsilons = slices.Compact(epsilons)
	switch {
	case e.HitRate != nil:
		return nil, nil, []float64{*e.HitRate}
	case e.Size != nil:
		return []int{*e.Size}, epsilons, nil
	}
	const mostSizes = 9
	for decade := 1; decade < titles; decade *= 10 {
		sizes = append(sizes, decade, 2*decade, 5*decade)
	}
	sizes = append(slices.DeleteFunc(sizes, func(size int) bool { return size >= titles }), titles)
	return sizes[max(len(sizes)-mostSizes, 0):], epsilons, []float64{0.25, 0.5, 0.75, 0.9}
}

// ratesAt leaves the probabilities unshaped for a cache that shaping would serve worse.
func ratesAt(demand reactive.Demand, size int, epsilon float64) Rates {
	rates := byEviction(demand, epsilon, func(e catalog.Eviction, shares []float64) float64 {
		return reactive.HitRate(e, shares, nil, int64(size))
	})
	rates.LRU.Shaped, rates.FIFO.Shaped = max(rates.LRU.Shaped, rates.LRU.Recommended), max(rates.FIFO.Shaped, rates.FIFO.Recommended)
	return Rates{Size: size, Epsilon: epsilon, ByEviction: rates}
}

// sizesFor is the inverse of ratesAt.
func sizesFor(demand reactive.Demand, hitRate, epsilon float64) Sizes {
	sizes := byEviction(demand, epsilon, func(e catalog.Eviction, shares []float64) int {
		return sort.Search(len(shares), func(size int) bool { return reactive.HitRate(e, shares, nil, int64(size)) >= hitRate })
	})
	sizes.LRU.Shaped, sizes.FIFO.Shaped = min(sizes.LRU.Shaped, sizes.LRU.Recommended), min(sizes.FIFO.Shaped, sizes.FIFO.Recommended)
	return Sizes{HitRate: hitRate, ByEviction: sizes}
}

func byEviction[T int | float64](demand reactive.Demand, epsilon float64, figure func(catalog.Eviction, []float64) T) ByEviction[T] {
	shaped, _ := demand.Shaped(epsilon) // Epsilon is checked.
	of := func(e catalog.Eviction) ByDemand[T] {
		return ByDemand[T]{Original: figure(e, demand.Original), Recommended: figure(e, demand.Recommended), Shaped: figure(e, shaped)}
	}
	return ByEviction[T]{LRU: of(catalog.LRU), FIFO: of(catalog.FIFO)}
}
