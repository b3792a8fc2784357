package sample

import (
	"math"
	"math/rand/v2"
)

const (
	numTastes = 12
	// genrePart is the share of the variance of an affinity that genres explain.
	genrePart = 0.4
	// pickiness is how strongly affinity steers who watches a niche title. The biggest hits appeal to all.
	pickiness = 3
)

// A taste is what a cluster of users has in common.
type taste struct {
	affinity []float32 // by title; standard normal
	watches  Lottery   // of titles
}

// drawTastes shares each title's popularity out among the tastes, by their affinity for it.
func drawTastes(random *rand.Rand, titles []title) (tastes [numTastes]taste) {
	var liking [numTastes][numGenres]float64
	for k := range tastes {
		tastes[k] = taste{affinity: make([]float32, len(titles)), watches: make(Lottery, 0, len(titles))}
		for g := range numGenres {
			liking[k][g] = random.NormFloat64()
		}
	}
	for i, t := range titles {
		var pull [numTastes]float64
		total := 0.0
		for k := range tastes {
			affinity := math.Sqrt(genrePart)*genreLiking(&liking[k], t.genres) + math.Sqrt(1-genrePart)*random.NormFloat64()
			tastes[k].affinity[i] = float32(affinity)
			pull[k] = math.Exp(pickiness * (1 - t.popularity*t.popularity) * affinity)
			total += pull[k]
		}
		for k := range tastes {
			tastes[k].watches = tastes[k].watches.With(t.popularity * pull[k] / total)
		}
	}
	return tastes
}

// genreLiking adds up the liking for a set's genres, scaled to vary as much as for one.
func genreLiking(liking *[numGenres]float64, set genreSet) float64 {
	sum, count := 0.0, 0.0
	for g := range numGenres {
		if set.has(g) {
			sum, count = sum+liking[g], count+1
		}
	}
	return sum / math.Sqrt(max(count, 1))
}
