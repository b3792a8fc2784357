package profiles

import (
	"fmt"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// Score is another recommender's score of a title for a user.
type Score struct {
	UserID, TitleID string
	Value           float64
}

// Scored is one score in a [Profile], with the title given by its number in a catalog.
type Scored struct {
	Title int32
	Value float64
}

// CheckScore reports a score of which a tolerance cannot be a share.
func CheckScore(score float64) error {
	if score >= 0 && !math.IsInf(score, 1) {
		return nil
	}
	return fmt.Errorf("score %v is not a number of 0 or more; a tolerance is a share of the scores, so map them to such a scale first", score)
}

// leastGivenScore lets a candidate that was given 0 still fill a list, after all the others.
const leastGivenScore = 1e-200

// givenModel has a cohort for each title.
type givenModel struct{ layout Layout }

// NewGivenModel returns a model that ranks by [Profile.Scores] alone, each divided
// by the profile's highest. A title given twice has the higher of its scores.
//
// Unprompted demand follows views, which counts each title's past views. Where
// there are none, it follows the scores.
func NewGivenModel(c *catalog.Catalog, views []int) Model {
	layout := Layout{Cohorts: len(c.Titles()), Cohort: make([]int32, len(c.Titles())), BestRendition: true}
	for title := range layout.Cohort {
		layout.Cohort[title] = int32(title)
	}
	if slices.ContainsFunc(views, func(count int) bool { return count > 0 }) {
		for _, count := range views {
			layout.Prior = append(layout.Prior, float64(count))
		}
	}
	return givenModel{layout}
}

func (m givenModel) Layout() Layout { return m.layout }

func (givenModel) Score(p Profile, scores []float64) {
	highest := math.SmallestNonzeroFloat64
	for _, scored := range p.Scores {
		highest = max(highest, scored.Value)
	}
	clear(scores)
	for _, scored := range p.Scores {
		scores[scored.Title] = max(scores[scored.Title], scored.Value/highest, leastGivenScore)
	}
}

func (m givenModel) Demand(scores, demand []float64) {
	if m.layout.Prior == nil {
		copy(demand, scores)
		return
	}
	for title := range demand {
		demand[title] = 1
	}
}
