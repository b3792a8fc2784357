package sample

import (
	"math"
	"math/bits"
	"slices"
	"testing"
)

func within(t *testing.T, name string, got, low, high float64) {
	t.Helper()
	t.Logf("%s: %.3f", name, got)
	if !(got >= low && got <= high) {
		t.Errorf("%s is %.3f, want %v to %v", name, got, low, high)
	}
}

func TestGenreSetsAreAsVariedAsInMovieLens(t *testing.T) {
	for titles, want := range map[int]float64{10_000: 950, 62_000: 1600} {
		sets := map[genreSet]bool{}
		for _, title := range newWorld(Size{Users: 1, Titles: titles, Ratings: 1}, 1).titles {
			sets[title.genres] = true
		}
		within(t, "distinct genre sets", float64(len(sets)), 0.85*want, 1.15*want)
	}
}

func TestRatingsAreSkewedAsInMovieLens(t *testing.T) {
	size := Size{Users: 2_000, Titles: 62_000, Ratings: 308_000}
	raters, counts := make([]float64, size.Titles), []float64{}
	stars, active, midway := 0.0, 0.0, newYear((firstYear+lastYear+1)/2)
	for _, history := range readHistories(t, generate(t, size, 1), size) {
		counts = append(counts, float64(len(history)))
		if history[0].time < midway && midway < history[len(history)-1].time {
			active++
		}
		for _, r := range history {
			raters[r.title]++
			stars += float64(r.halfStars) / 2
		}
	}
	slices.Sort(raters)
	slices.Sort(counts)
	top := 0.0
	for _, n := range raters[size.Titles*99/100:] {
		top += n
	}
	within(t, "share of users who rate the top title", slices.Max(raters)/float64(size.Users), 0.4, 0.6)
	within(t, "share of ratings on the top 1% of titles", top/float64(size.Ratings), 0.42, 0.55)
	within(t, "mean rating", stars/float64(size.Ratings), 3.4, 3.6)
	within(t, "median ratings per user", counts[size.Users/2], 60, 100)
	within(t, "share of users active at one time", active/float64(size.Users), 0.1, 0.5)
}

// TestTastesRewardCollaborativeModels holds out the last fifth of each history
// and compares the precision of three plain models' top ten.
func TestTastesRewardCollaborativeModels(t *testing.T) {
	histories, titles := readHistories(t, generate(t, Demo, 1), Demo), newWorld(Demo, 1).titles
	past, future, raters := make([][]rating, Demo.Users), make([][]rating, Demo.Users), make([][]int, Demo.Titles)
	for user, history := range histories {
		past[user], future[user] = history[:len(history)*4/5], history[len(history)*4/5:]
		for _, r := range past[user] {
			raters[r.title] = append(raters[r.title], user)
		}
	}
	precision := func(score func(user int, scores []float64)) float64 {
		const users, listed = 400, 10
		hits := 0.0
		for user := range users {
			scores := make([]float64, Demo.Titles)
			score(user, scores)
			for _, r := range past[user] {
				scores[r.title] = -1
			}
			for range listed {
				best := slices.Index(scores, slices.Max(scores))
				scores[best] = -1
				if slices.ContainsFunc(future[user], func(r rating) bool { return r.title == best }) {
					hits++
				}
			}
		}
		return hits / (users * listed)
	}

	mostRated := precision(func(_ int, scores []float64) {
		for title := range scores {
			scores[title] = float64(len(raters[title]))
		}
	})
	genreCosine := precision(func(user int, scores []float64) {
		var profile [numGenres]float64
		for _, r := range past[user] {
			for g := range numGenres {
				if titles[r.title].genres.has(g) {
					profile[g] += float64(r.halfStars)
				}
			}
		}
		for title := range scores {
			for set := uint32(titles[title].genres); set != 0; set &= set - 1 {
				scores[title] += profile[bits.TrailingZeros32(set)]
			}
			scores[title] /= math.Sqrt(max(float64(bits.OnesCount32(uint32(titles[title].genres))), 1))
		}
	})
	neighbours := precision(func(user int, scores []float64) {
		shared := make([]float64, Demo.Users)
		for _, r := range past[user] {
			for _, other := range raters[r.title] {
				shared[other]++
			}
		}
		for other, n := range shared {
			weight := math.Pow(n*n/float64(len(past[other])), 2)
			for _, r := range past[other] {
				scores[r.title] += weight
			}
		}
	})
	t.Logf("precision: neighbours %.3f, most rated %.3f, genre cosine %.3f", neighbours, mostRated, genreCosine)
	if neighbours < 1.3*mostRated || mostRated < 1.3*genreCosine {
		t.Error("want each model clearly ahead of the next")
	}
}
