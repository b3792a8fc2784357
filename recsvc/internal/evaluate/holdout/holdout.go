// Package holdout judges models and policies on ratings that they have not seen.
package holdout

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
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Experiment trains and plans on earlier ratings, and judges by later ones.
type Experiment struct {
	Splits []Split
	// Cutoff is for [ByDate]. If zero, it is the time before which 80% of the ratings lie.
	Cutoff time.Time
	Models []string
	// Grid gains the blind policy, which is the baseline, if it lacks it.
	Grid evaluate.Grid
	// KeepQuality is the share of quality for which the largest tolerance is named.
	KeepQuality float64
	// FollowRates and ResolutionWeights are each tried at the headline.
	FollowRates, ResolutionWeights []float64
	// Settings gives all else, but seen titles are always left out. The point of
	// the grid that is nearest to its tolerance and capacity is the headline.
	Settings plans.Settings
}

// Default returns the experiment with both splits and every model.
func Default() Experiment {
	return Experiment{
		Splits: []Split{ByUser, ByDate}, Models: models.Names(), Settings: plans.Defaults(),
		KeepQuality: 0.95, FollowRates: evaluate.FollowRates(),
		Grid: evaluate.Grid{
			Policies:   []joint.Policy{joint.RAViR, joint.Popular},
			Tolerances: []float64{0, 0.05, 0.1, 0.2, 0.3}, Capacities: []int64{200e9, 500e9, 1000e9},
		},
	}
}

// OrderedTolerances returns tolerances that suit the ordered policy. It spends all of its tolerance, so they are small.
func OrderedTolerances() []float64 {
	return rising([]float64{0.005, 0.01, 0.02, 0.04, 0.08, 0.16, plans.SuggestedTolerance})
}

// Result holds the figures of each split.
type Result struct {
	Models           []string      `json:"models"`
	Grid             evaluate.Grid `json:"grid"`
	Count            int           `json:"count"`
	PositionDecay    float64       `json:"position_decay"`
	ResolutionWeight float64       `json:"resolution_weight"`
	KeepQuality      float64       `json:"keep_quality"`
	FollowRates      []float64     `json:"follow_rates"`
	RankingDepth     int           `json:"ranking_depth"`
	Seed             uint64        `json:"seed"`
	Simulated        bool          `json:"simulated"`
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

	Advice            []Advice        `json:"advice,omitempty"`
	FollowRates       []FollowRow     `json:"by_follow_rate,omitempty"`
	ResolutionWeights []ResolutionRow `json:"by_resolution_weight,omitempty"`
}

// Check reports the first value that is not valid.
func (e Experiment) Check() error {
	if len(e.Splits) == 0 || len(e.Models) == 0 {
		return errors.New("at least one split and one model are needed")
	}
	if !e.Cutoff.IsZero() && !slices.Contains(e.Splits, ByDate) {
		return errors.New("a cut-off is only for the split by date")
	}
	if !(e.KeepQuality > 0 && e.KeepQuality <= 1) {
		return fmt.Errorf("the quality to keep, %v, is not above 0 and at most 1: write a share such as 0.95 or 95%%", e.KeepQuality)
	}
	err := cmp.Or(e.Grid.Check(), evaluate.CheckFollowRates(e.FollowRates...))
	for _, split := range e.Splits {
		err = cmp.Or(err, split.Check())
	}
	for _, e.Settings.Model = range e.Models {
		err = cmp.Or(err, e.Settings.Check())
	}
	for _, e.Settings.ResolutionWeight = range e.ResolutionWeights {
		err = cmp.Or(err, e.Settings.Check())
	}
	return err
}

// Run judges every model on every split. A split that the ratings do not allow is
// left out with a note, unless no other remains or its cut-off was given.
func (e Experiment) Run(ctx context.Context, d *dataset.Dataset, progress evaluate.Progress) (Result, error) {
	if err := e.Check(); err != nil {
		return Result{}, err
	}
	e.Grid.Policies = append(slices.Clone(e.Grid.Policies), joint.Blind)
	e.FollowRates, e.ResolutionWeights = rising(e.FollowRates), rising(e.ResolutionWeights)
	e.Splits, e.Models, e.Grid = evaluate.Distinct(e.Splits), evaluate.Distinct(e.Models), e.Grid.Sorted()
	s := &e.Settings
	s.IncludeSeen, s.Tolerance, s.Capacity = false, nearest(e.Grid.Tolerances, s.Tolerance), nearest(e.Grid.Capacities, s.Capacity)

	result, done, perSplit := e.newResult(d), 0, len(e.Models)*e.stepsInTrial()
	stepped := func() { done++; progress.Tell(done, len(e.Splits)*perSplit) }
	var refused error
	for _, split := range e.Splits {
		parts, err := split.divide(d, e.Cutoff)
		if err != nil {
			err = fmt.Errorf("cannot split by %s: %w", split, err)
			if split == ByDate && !e.Cutoff.IsZero() {
				return Result{}, err
			}
			refused, result.Notes, done = cmp.Or(refused, err), append(result.Notes, err.Error()), done+perSplit
			continue
		}
		judged, err := e.judge(ctx, split, parts, stepped)
		if err != nil {
			return Result{}, err
		}
		result.Splits = append(result.Splits, judged)
	}
	if len(result.Splits) == 0 {
		return Result{}, refused
	}
	return result, nil
}

func (e Experiment) newResult(d *dataset.Dataset) Result {
	s := e.Settings
	r := Result{
		Models: e.Models, Grid: e.Grid, Count: s.Count, RankingDepth: rankingDepth, Seed: s.Seed, Simulated: d.Simulated,
		PositionDecay: s.PositionDecay, ResolutionWeight: s.ResolutionWeight, KeepQuality: e.KeepQuality, FollowRates: e.FollowRates,
		Tolerance: s.Tolerance, Capacity: s.Capacity, generated: sample.Generated(d.Catalog),
	}
	var weights stats.Terms
	for _, user := range d.Complete(s.Assumptions()) {
		weights.Add(user.Weight, 1)
	}
	r.MeanWeight, _ = weights.Figure()
	r.Assumption = fmt.Sprintf("Hit rates assume that users follow a recommendation with probability w (mean %.2f).", r.MeanWeight)
	if _, untimed := ratingTimes(d); untimed > 0 {
		r.Notes = append(r.Notes, "ratings that have no time, and count as the earliest, in order of title id: "+table.Count(untimed))
	}
	r.Notes = append(r.Notes, notesOnSeriesAndRules(d)...)
	return r
}

func (e Experiment) judge(ctx context.Context, split Split, parts division, stepped func()) (SplitResult, error) {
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
	requests := newReplay(parts, parts.training.Complete(e.Settings.Assumptions()), e.Settings.Lists())
	for _, e.Settings.Model = range e.Models {
		t := trial{settings: e.Settings, parts: parts, replay: requests, stepped: stepped}
		if err := t.run(ctx, e, &result); err != nil {
			return result, err
		}
	}
	baseline, err := parts.rank(ctx, mostRated, parts.byRatings(), e.Settings.Seed)
	result.Rankings = append(result.Rankings, baseline)
	return result, err
}

func nearest[T int64 | float64](values []T, to T) T {
	return slices.MinFunc(values, func(a, b T) int { return cmp.Compare(math.Abs(float64(a-to)), math.Abs(float64(b-to))) })
}
