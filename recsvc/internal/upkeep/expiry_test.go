package upkeep

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestPlaysExpireDailyAndAFailureIsRetried(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const day = 24 * time.Hour
		ctx, cancel := context.WithTimeout(t.Context(), 2*day)
		defer cancel()
		start := time.Now()
		var cutoffs []time.Duration
		expirePlays(ctx, func(before int64) (int, error) {
			cutoffs = append(cutoffs, time.Unix(before, 0).Sub(start))
			if len(cutoffs) == 1 {
				return 0, errors.New("the cluster is out of reach")
			}
			return 1, nil
		}, 400*day, slog.New(slog.DiscardHandler))
		if want := []time.Duration{-400 * day, -400*day + time.Minute, -399*day + time.Minute}; !slices.Equal(cutoffs, want) {
			t.Errorf("got the cutoffs %v, want %v", cutoffs, want)
		}
	})
}
