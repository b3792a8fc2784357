package profiles_test

import (
	"math"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/profiles"
)

func TestGivenScoresAreSharesOfTheHighest(t *testing.T) {
	p := profiles.Profile{Scores: []profiles.Scored{{Title: 0, Value: 20}, {Title: 1, Value: 80}, {Title: 0, Value: 8}, {Title: 2}}}
	got := titleScores(profiles.NewGivenModel(dramas(t), nil), p)
	if !slices.EqualFunc(got[:4], []float64{0.25, 1, 0, 0}, near) || got[2] <= got[3] {
		t.Errorf("scores %v, want 0.25, 1, just above 0, and 0", got[:4])
	}
}

func TestCheckScore(t *testing.T) {
	for score, valid := range map[float64]bool{0: true, 1e300: true, -0.1: false, math.Inf(1): false, math.NaN(): false} {
		if err := profiles.CheckScore(score); (err == nil) != valid {
			t.Errorf("CheckScore(%v) = %v", score, err)
		}
	}
}
