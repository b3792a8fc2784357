package evaluate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Holdout is the experiment that trains and plans on earlier ratings, and judges by later ones.
type Holdout struct {
	Splits []Split
	// Cutoff is for [ByDate]. If zero, it is the time before which 80% of the ratings lie.
	Cutoff time.Time
	Models []string
	Grid   Grid
	// Settings gives all else, but seen titles are always left out. The point of
	// the grid that is nearest to its tolerance and capacity is the headline.
	Settings plans.Settings
}

// DefaultHoldout returns the experiment with both splits and every model.
func DefaultHoldout() Holdout {
	return Holdout{
		Splits: []Split{ByUser, ByDate}, Models: models.Names(), Settings: plans.Defaults(),
		Grid: Grid{
			Policies:   []joint.Policy{joint.RAViR, joint.Popular},
			Tolerances: []float64{0, 0.05, 0.1, 0.2, 0.3}, Capacities: []int64{200e9, 500e9, 1000e9},
		},
	}
}

// HoldoutResult holds the figures of each split.
type HoldoutResult struct {
	Models       []string `json:"models"`
	Grid         Grid     `json:"grid"`
	Count        int      `json:"count"`
	RankingDepth int      `json:"ranking_depth"`
	Seed         uint64   `json:"seed"`
	Simulated    bool     `json:"simulated"`
	// Tolerance and Capacity are the point of the grid at which weights are varied.
	Tolerance float64 `json:"headline_tolerance"`
	Capacity  int64   `json:"headline_capacity_bytes"`
	// MeanWeight is the users' mean recommendation weight, which hit rates assume.
	MeanWeight float64       `json:"mean_recommendation_weight"`
	Assumption string        `json:"assumption"`
	Notes      []string      `json:"notes,omitempty"`
	Splits     []SplitResult `json:"splits"`

	generated bool
}

// SplitResult holds the figures of one split.
type SplitResult struct {
	Split           Split     `json:"split"`
	Cutoff          time.Time `json:"cutoff,omitzero"`
	TrainingRatings int       `json:"training_ratings"`
	HeldOutRatings  int       `json:"held_out_ratings"`
	// HeldOutUsers have a held-out rating. ColdUsers are those of them who have no other.
	HeldOutUsers int          `json:"held_out_users"`
	ColdUsers    int          `json:"cold_users"`
	Rankings     []RankingRow `json:"rankings"`
	Plans        []PlanRow    `json:"plans"`
	Weights      []WeightRow  `json:"weights"`
}

// Check reports the first value that is not valid.
func (h Holdout) Check() error {
	if len(h.Splits) == 0 || len(h.Models) == 0 {
		return errors.New("at least one split and one model are needed")
	}
	if !h.Cutoff.IsZero() && !slices.Contains(h.Splits, ByDate) {
		return errors.New("a cut-off is only for the split by date")
	}
	err := h.Grid.Check()
	for _, split := range h.Splits {
		err = cmp.Or(err, split.Check())
	}
	for _, h.Settings.Model = range h.Models {
		err = cmp.Or(err, h.Settings.Check())
	}
	return err
}

// Run judges every model on every split. A split that the ratings do not allow is
// left out with a note, unless no other remains or its cut-off was given.
func (h Holdout) Run(ctx context.Context, d *dataset.Dataset, progress Progress) (HoldoutResult, error) {
	if err := h.Check(); err != nil {
		return HoldoutResult{}, err
	}
	h.Splits, h.Models, h.Grid = distinct(h.Splits), distinct(h.Models), h.Grid.sorted()
	s := &h.Settings
	s.IncludeSeen, s.Tolerance, s.Capacity = false, nearest(h.Grid.Tolerances, s.Tolerance), nearest(h.Grid.Capacities, s.Capacity)

	result, done, perSplit := h.newResult(d), 0, len(h.Models)*plansInTrial(h.Grid)
	planned := func() { done++; progress.report(done, len(h.Splits)*perSplit) }
	var refused error
	for _, split := range h.Splits {
		parts, err := split.divide(d, h.Cutoff)
		if err != nil {
			err = fmt.Errorf("cannot split by %s: %w", split, err)
			if split == ByDate && !h.Cutoff.IsZero() {
				return HoldoutResult{}, err
			}
			refused, result.Notes, done = cmp.Or(refused, err), append(result.Notes, err.Error()), done+perSplit
			continue
		}
		judged, err := h.judge(ctx, split, parts, planned)
		if err != nil {
			return HoldoutResult{}, err
		}
		result.Splits = append(result.Splits, judged)
	}
	if len(result.Splits) == 0 {
		return HoldoutResult{}, refused
	}
	return result, nil
}

func (h Holdout) newResult(d *dataset.Dataset) HoldoutResult {
	s := h.Settings
	r := HoldoutResult{
		Models: h.Models, Grid: h.Grid, Count: s.Count, RankingDepth: rankingDepth, Seed: s.Seed, Simulated: d.Simulated,
		Tolerance: s.Tolerance, Capacity: s.Capacity, generated: sample.Generated(d.Catalog),
	}
	var weights terms
	for _, viewer := range d.Complete(s.Assumptions()) {
		weights.add(viewer.Weight, 1)
	}
	r.MeanWeight, _ = weights.figure()
	r.Assumption = fmt.Sprintf("Hit rates assume that users follow a recommendation with probability w (mean %.2f).", r.MeanWeight)
	if _, untimed := ratingTimes(d); untimed > 0 {
		r.Notes = append(r.Notes, "ratings that have no time, and count as the earliest, in order of title id: "+table.Count(untimed))
	}
	return r
}

func (h Holdout) judge(ctx context.Context, split Split, parts division, planned func()) (SplitResult, error) {
	result := SplitResult{
		Split: split, Cutoff: parts.cutoff,
		TrainingRatings: countRatings(parts.training.Histories()), HeldOutRatings: countRatings(parts.heldOut),
	}
	for u, user := range parts.training.Users {
		if len(parts.heldOut[u]) > 0 {
			result.HeldOutUsers++
			if len(user.Ratings) == 0 {
				result.ColdUsers++
			}
		}
	}
	requests := newReplay(parts, parts.training.Complete(h.Settings.Assumptions()))
	for _, h.Settings.Model = range h.Models {
		t := trial{settings: h.Settings, parts: parts, replay: requests, planned: planned}
		if err := t.run(ctx, h.Grid, &result); err != nil {
			return result, err
		}
	}
	baseline, err := parts.rank(ctx, mostRated, parts.byRatings(), h.Settings.Seed)
	result.Rankings = append(result.Rankings, baseline)
	return result, err
}

// distinct returns each value once, in the order given.
func distinct[T comparable](values []T) (once []T) {
	for _, value := range values {
		if !slices.Contains(once, value) {
			once = append(once, value)
		}
	}
	return once
}

func nearest[T int64 | float64](values []T, to T) T {
	return slices.MinFunc(values, func(a, b T) int { return cmp.Compare(math.Abs(float64(a-to)), math.Abs(float64(b-to))) })
}
