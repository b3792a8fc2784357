package sweep

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// FollowRow is a plan for users who all follow their lists at one rate.
type FollowRow struct {
	// FollowRate is the rate that was asked for, and hides that of the row.
	FollowRate float64 `json:"follow_rate"`
	Row
}

// Middle returns the value of an axis at which policies are compared.
func Middle[T int64 | float64](axis []T) T { return axis[len(axis)/2] }

// compare plans each policy of the grid at one capacity, and sets it against blind, which need not be in the grid.
// It tells finished, unless that is nil, of each row.
func (s *sweeper) compare(ctx context.Context, capacity int64, looseBound bool, finished func(Row)) ([]Row, error) {
	blind, err := s.plan(ctx, joint.Blind, capacity, looseBound || !slices.Contains(s.Grid.Policies, joint.Blind))
	if err != nil {
		return nil, err
	}
	var rows []Row
	for _, policy := range s.Grid.Policies {
		row := blind
		if policy != joint.Blind {
			if row, err = s.plan(ctx, policy, capacity, looseBound); err != nil {
				return nil, err
			}
		}
		row.BlindHitRate = blind.HitRate
		row.PlaysSaved = plans.Saved(1-row.HitRate, 1-blind.HitRate)
		row.BytesSaved = plans.Saved(row.originBytes, blind.originBytes)
		rows = append(rows, row)
		if finished != nil {
			finished(row)
		}
	}
	return rows, nil
}

// varyFollowRate plans the middle of the grid anew for each rate.
func (s *sweeper) varyFollowRate(ctx context.Context, d *dataset.Dataset, ranker *profiles.Ranker) error {
	s.Settings.Tolerance = Middle(s.Grid.Tolerances)
	for _, rate := range s.FollowRates {
		population, err := evaluate.Following(d, rate).Population(s.Site)
		if err != nil {
			return err
		}
		if s.audience, _, err = population.Audience(ctx, ranker, s.Settings.Assumptions(), s.Settings.Lists(), s.Grid.Policies...); err != nil {
			return err
		}
		rows, err := s.compare(ctx, Middle(s.Grid.Capacities), true, nil)
		if err != nil {
			return err
		}
		for _, row := range rows {
			s.result.FollowRates = append(s.result.FollowRates, FollowRow{FollowRate: rate, Row: row})
		}
		s.advance()
	}
	return nil
}
