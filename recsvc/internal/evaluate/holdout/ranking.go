package holdout

import (
	"context"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

const (
	// rankingDepth is the length of the lists by which models are compared.
	rankingDepth = 10
	// mostRated names the ranking by the number of training ratings.
	mostRated = "most rated"
	// noTitle holds a place in a list, and is never relevant.
	noTitle = -1
)

// Accuracy says how well lists foretell the relevant held-out titles, over the
// users who have one. Gains are binary.
type Accuracy struct {
	RelevantUsers int             `json:"relevant_users"`
	NDCG          *stats.Estimate `json:"ndcg"`
	Precision     *stats.Estimate `json:"precision"`
	Recall        *stats.Estimate `json:"recall"`
	// Coverage is the share of the catalog's films and series that are in some list.
	Coverage float64 `json:"coverage"`
}

// RankingRow is a model's accuracy by its scores alone, whatever the device or the cache.
type RankingRow struct {
	Model string `json:"model"`
	Accuracy
}

// accuracyTally adds up lists of at most one title for each share.
type accuracyTally struct {
	// shares weigh the slots, for precision.
	shares                  []float64
	ndcg, precision, recall stats.Terms
	listed                  roaring.Bitmap
}

func (t *accuracyTally) add(list []int, heldOut profiles.History) {
	for _, title := range list {
		if title != noTitle {
			t.listed.AddInt(title)
		}
	}
	discount := func(place int) float64 { return 1 / math.Log2(float64(place+2)) }
	var relevant, found int
	var gain, ideal float64
	for _, rated := range heldOut {
		if !rated.Liked() {
			continue
		}
		if relevant < len(t.shares) {
			ideal += discount(relevant)
		}
		relevant++
		if place := slices.Index(list, int(rated.Title)); place >= 0 {
			gain += discount(place)
			found++
		}
	}
	if relevant > 0 {
		t.ndcg.Add(gain/ideal, 1)
		t.precision.Add(precision(list, heldOut, t.shares), 1)
		t.recall.Add(float64(found)/float64(relevant), 1)
	}
}

// precision is the share of a list's plays that go to relevant titles.
func precision(list []int, heldOut profiles.History, shares []float64) (sum float64) {
	for _, rated := range heldOut {
		if slot := slices.Index(list, int(rated.Title)); slot >= 0 && rated.Liked() {
			sum += shares[slot]
		}
	}
	return sum
}

func (t *accuracyTally) accuracy(titles int, seed uint64) Accuracy {
	return Accuracy{
		RelevantUsers: len(t.ndcg), NDCG: t.ndcg.Estimate(seed), Precision: t.precision.Estimate(seed), Recall: t.recall.Estimate(seed),
		Coverage: float64(t.listed.GetCardinality()) / float64(titles),
	}
}

// A scorer gives a score to each title, for a pooled history. The result lasts until its next call.
type scorer func(profiles.History) []float64

// byRatings scores each film and series by its number of training ratings.
func (d division) byRatings() scorer {
	counts := make([]float64, len(d.training.Catalog.Titles()))
	for _, user := range d.training.Users {
		for _, rated := range user.Ratings.Pooled(d.training.Catalog) {
			counts[rated.Title]++
		}
	}
	return func(profiles.History) []float64 { return counts }
}

// byModel scores by content. Like the service, it falls back on popularity for
// a user of whom the model can say nothing.
func byModel(model profiles.Model, popularity scorer) scorer {
	layout := model.Layout()
	byCohort, byTitle := make([]float64, layout.Cohorts), make([]float64, len(layout.Cohort))
	return func(ratings profiles.History) []float64 {
		model.Score(profiles.Profile{Ratings: ratings}, byCohort)
		if slices.Max(byCohort) <= 0 {
			return popularity(ratings)
		}
		for title, cohort := range layout.Cohort {
			byTitle[title] = byCohort[cohort]
		}
		return byTitle
	}
}

// rank judges the best unseen films and series of each user who has a relevant one held out.
func (d division) rank(ctx context.Context, name string, score scorer, seed uint64) (RankingRow, error) {
	c := d.training.Catalog
	tally := accuracyTally{shares: profiles.SlotShares(rankingDepth, 0)}
	for u, user := range d.training.Users {
		if err := ctx.Err(); err != nil {
			return RankingRow{}, err
		}
		seen := user.Ratings.Pooled(c)
		if heldOut := discoveries(c, seen, d.heldOut[u]); slices.ContainsFunc(heldOut, profiles.Rated.Liked) {
			tally.add(bestUnseen(listable(c, score(seen), user.Clearance()), seen, rankingDepth), heldOut)
		}
	}
	return RankingRow{name, tally.accuracy(countEntries(c), seed)}, nil
}

// bestUnseen returns the count titles with the highest scores that are not [barred]. Ties go by id.
func bestUnseen(scores []float64, seen profiles.History, count int) []int {
	best := make([]int, 0, count+1)
	for title, score := range scores {
		if len(seen) > 0 && int(seen[0].Title) == title {
			seen = seen[1:]
			continue
		}
		place := len(best)
		for place > 0 && scores[best[place-1]] < score {
			place--
		}
		if place < count && score != barred {
			best = slices.Insert(best, place, title)
			best = best[:min(len(best), count)]
		}
	}
	return best
}
