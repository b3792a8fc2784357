package holdout

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// A list has one entry for a series, so accuracy counts a series as one title: its pilot.

// barred is the score of a title that cannot be listed.
var barred = math.Inf(-1)

// countEntries counts the films and the series.
func countEntries(c *catalog.Catalog) (entries int) {
	for title := range c.Titles() {
		if c.Pilot(title) == title {
			entries++
		}
	}
	return entries
}

// discoveries returns the held-out films and series of which a user's training has nothing.
// That someone goes on with a series says nothing of a model.
func discoveries(c *catalog.Catalog, pooledTraining, heldOut profiles.History) profiles.History {
	return slices.DeleteFunc(slices.Clone(heldOut.Pooled(c)), func(r profiles.Rated) bool {
		_, known := slices.BinarySearchFunc(pooledTraining, r.Title, func(e profiles.Rated, title int32) int { return int(e.Title - title) })
		return known
	})
}

// listable returns the scores with [barred] for later episodes, and for the titles that a viewer may not watch.
func listable(c *catalog.Catalog, scores []float64, viewer catalog.Clearance) []float64 {
	if c.NumSeries() == 0 && !c.HasRules() {
		return scores
	}
	scores = slices.Clone(scores)
	for title := range scores {
		if c.Pilot(title) != title || !viewer.Allows(&c.Titles()[title]) {
			scores[title] = barred
		}
	}
	return scores
}

// notesOnSeriesAndRules says how they bear on the figures.
func notesOnSeriesAndRules(d *dataset.Dataset) (notes dataset.Notes) {
	if d.Catalog.NumSeries() > 0 {
		notes.Add("accuracy counts a series as one title, and these plans expect no unprompted play of a next episode; " +
			"`recsvc evaluate days` replays plans as refresh makes them")
	}
	forbidden := 0
	for _, user := range d.Users {
		viewer := user.Clearance()
		for _, rated := range user.Ratings {
			if !viewer.Allows(&d.Catalog.Titles()[rated.Title]) {
				forbidden++
			}
		}
	}
	notes.Count(forbidden, "ratings of titles that their users may not watch, and by which nothing is judged")
	return notes
}
