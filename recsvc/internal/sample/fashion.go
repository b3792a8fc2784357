package sample

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// fashion says which titles draw plays on each day, beyond their lasting popularity.
type fashion struct {
	titles []int
	byDay  [playDays]Lottery // of indexes in titles
}

// drawFashion brings a few titles into fashion each day. Each fades by a factor of e in
// releaseDays, and its log popularity also takes a random walk with the sample's drift.
func drawFashion(random *rand.Rand, w *world) (f fashion) {
	const (
		titlesADay = 3
		// leadDays lets the first day find titles at every stage of fading.
		leadDays = 4 * releaseDays
		// fameGap is the standard deviation of the logarithm of a title's peak.
		fameGap = 1
	)
	for first := -leadDays; first < playDays; first++ {
		for range titlesADay {
			f.titles = append(f.titles, random.IntN(w.Titles))
			logWeight := fameGap * random.NormFloat64()
			for day := min(first, 0); day < playDays; day++ {
				weight := 0.0
				if day >= first {
					weight = math.Exp(logWeight)
					logWeight += w.Drift*random.NormFloat64() - 1.0/releaseDays
				}
				if day >= 0 {
					f.byDay[day] = f.byDay[day].With(weight)
				}
			}
		}
	}
	return f
}

func (f *fashion) draw(random *rand.Rand, day int) int { return f.titles[f.byDay[day].Draw(random)] }

// sequels returns, by title, the one that people tend to play next: the next
// most popular of those that appeal most to the same taste.
func (w *world) sequels() []int32 {
	order, audiences := make([]int32, w.Titles), make([]uint8, w.Titles)
	for title := range order {
		order[title] = int32(title)
		for k := range w.tastes {
			if w.tastes[k].affinity[title] > w.tastes[audiences[title]].affinity[title] {
				audiences[title] = uint8(k)
			}
		}
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(audiences[a], audiences[b]), cmp.Compare(w.titles[b].popularity, w.titles[a].popularity), cmp.Compare(a, b))
	})
	sequels := make([]int32, w.Titles)
	for i, title := range order {
		sequels[title] = order[(i+1)%len(order)]
	}
	return sequels
}
