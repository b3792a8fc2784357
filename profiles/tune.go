package profiles

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// tuning is what a blend chooses for each data set.
type tuning struct {
	weights  parts
	trending bool
	curve    demandCurve
	mixture  mixture
}

// usualWeights are where the search starts, and what too little data is left with.
// leastWeights keep every kind of evidence alive, for the titles and viewers that have no other.
var (
	usualWeights = parts{likedPart: 1, nextPart: 1, straightAfterPart: 0.25, aroundPart: 0.5, genrePart: 0.25, popularityPart: 0.125}
	leastWeights = parts{likedPart: 0.25, aroundPart: 0.125, genrePart: 0.125, popularityPart: 0.06}
)

// tune trains on histories with some events held back, and returns the settings that predict those best.
func tune(ctx context.Context, c *catalog.Catalog, histories []History, present int64) (tuning, error) {
	titles := len(c.Titles())
	t := tuning{weights: usualWeights, curve: demandCurve{Smoothing: 1, Exponent: 0.8, Lift: 30}}
	v := newValidation(titles, histories, present)
	if len(v.byViewer)+len(v.byDate) == 0 {
		t.weights = t.weights.withTrend(0.125)
		t.mixture = fitMixture(titles, histories, present, t.curve)
		return t, ctx.Err()
	}

	trendsAtCut := countTrends(titles, histories, v.cut-1)
	b, err := learn(ctx, c, v.training, trendsAtCut, nil, mostValidationHead)
	if err != nil {
		return t, err
	}
	held := b.model(c).contests(ctx, v)
	if err := ctx.Err(); err != nil {
		return t, err
	}
	t.weights, t.trending = chooseWeights(held)

	b.Weights = t.weights
	m := b.model(c)
	views := weighedViews(titles, v.training)
	if len(v.byViewer) > 0 {
		t.curve = m.likeliestCurve(ctx, v.byViewer, views)
	}
	t.mixture = fitMixture(titles, histories, present, t.curve)
	if t.trending { // The scores then follow the trend too, so the lift must be found with it in the prior.
		t.curve = m.likeliest(ctx, v.byDate, m.newDemandFit(t.curve, t.prior(views, trendsAtCut)))
	}
	return t, ctx.Err()
}

// contestants is the most titles in a contest.
const contestants = 100

// A contest is a trial, cut down to the titles that could come near the top of its list.
type contest struct {
	// figures has each part's figure for each title.
	figures [numParts][]float32
	// winners has the places in figures of the titles that the viewer went on to.
	winners []int
	// ideal is the gain of a perfect list.
	ideal float64
}

// contests are by kind of trial. A trial by viewer has no trend, since each is of another time.
type contests struct{ byViewer, next, byDate []contest }

func (m *blendModel) contests(ctx context.Context, v validation) contests {
	hold := func(trials []trial, wins func(Rated) bool, withTrend bool) []contest {
		held := make([]contest, len(trials))
		forEach(ctx, len(trials), func() func(int) {
			return func(i int) { held[i] = m.contest(trials[i], wins, withTrend) }
		})
		return held
	}
	watched := func(r Rated) bool { return r.Value != givenUpStars }
	return contests{byViewer: hold(v.byViewer, Rated.Liked, false), next: hold(v.next, watched, false), byDate: hold(v.byDate, watched, true)}
}

func (m *blendModel) contest(t trial, wins func(Rated) bool, withTrend bool) (c contest) {
	predicted := m.predict(Profile{Ratings: t.earlier})
	defer m.release(predicted)
	weights := usualWeights
	if withTrend {
		weights = weights.withTrend(3)
	}
	entered := m.bestUnseen(predicted, weights)

	won := map[int32]bool{}
	for _, e := range t.later {
		if wins(e) {
			c.ideal += discount(len(won))
			won[e.Title] = true
		}
	}
	for place, e := range entered {
		if won[m.slotTitles[e.Column]] {
			c.winners = append(c.winners, place)
		}
	}
	if len(c.winners) == 0 { // No weights can gain anything here.
		return c
	}
	all := make([]float32, len(c.figures)*len(entered))
	for p := range c.figures {
		c.figures[p] = all[p*len(entered):][:len(entered)]
	}
	for place, e := range entered {
		figures := m.figures(predicted, e.Column)
		if !withTrend {
			clear(figures.trends()[:])
		}
		for p, figure := range figures {
			c.figures[p][place] = figure
		}
	}
	return c
}

// bestUnseen returns the slots of the contestants: the titles whose [blendModel.figures] have the highest weighted sum.
func (m *blendModel) bestUnseen(predicted *prediction, weights parts) []sparse.Entry {
	sums := predicted.means
	for slot := range sums {
		p := &m.Prominent[slot]
		sums[slot] = weights[genrePart]*predicted.cosines[m.slotGenres[slot]] + weights[popularityPart]*p.Popularity
		for i, trend := range &p.Trends {
			sums[slot] += weights.trends()[i] * trend
		}
	}
	for p := range numLearntParts {
		vector.AddLimited(sums, weights[p], predicted.scales[p], predicted.prominent[p][:len(sums)])
	}

	var largest sparse.Selection
	largest.Reset(contestants)
	for slot, sum := range sums {
		if sum > 0 && !predicted.seen.has(slot) {
			largest.Offer(int32(slot), sum)
		}
	}
	for place, sum := range m.tailMeans(predicted, weights) {
		if sum > 0 {
			largest.Offer(predicted.tail.slots[place], sum)
		}
	}
	return sparse.Rounded(largest.Entries())
}

// discounts are those of NDCG, by rank from 0. Lists are judged to 20 places, which is less noisy than 10.
var discounts = func() (byRank [20]float64) {
	for rank := range byRank {
		byRank[rank] = 1 / math.Log2(float64(rank+2))
	}
	return byRank
}()

func discount(rank int) float64 {
	if rank >= len(discounts) {
		return 0
	}
	return discounts[rank]
}

// gains returns each contest's NDCG.
func gains(held []contest, weights parts) []float64 {
	all, room := make([]float64, len(held)), make([]float32, contestants)
	for i := range held {
		all[i] = held[i].gain(&weights, room)
	}
	return all
}

func (c *contest) gain(weights *parts, room []float32) (gain float64) {
	if len(c.winners) == 0 {
		return 0
	}
	scores := room[:len(c.figures[0])]
	clear(scores)
	for p, weight := range weights {
		if weight != 0 {
			vector.AddScaled(scores, weight, c.figures[p])
		}
	}
	for _, winner := range c.winners {
		gain += discount(vector.CountAtLeast(scores, scores[winner])-1) / c.ideal
	}
	return gain
}

// merit sums the logarithms of each kind's gain, so that a kind counts by its relative change.
// A kind with few trials counts less.
func (c contests) merit(weights parts) (merit float64) {
	const fewTrials = 200
	for _, held := range [][]contest{c.byViewer, c.next, c.byDate} {
		trust := float64(len(held)) / float64(len(held)+fewTrials)
		merit += trust * math.Log1p(floats.Sum(gains(held, weights)))
	}
	return merit
}

// chooseWeights changes one weight at a time, for as long as that clearly helps. The trend
// gets a weight only if the trials by date show beyond chance that it should.
func chooseWeights(c contests) (weights parts, trending bool) {
	free := []part{nextPart, likedPart, aroundPart, straightAfterPart, genrePart, popularityPart}
	weights = c.climb(usualWeights, free)
	without := gains(c.byDate, weights)
	best, withTrend := without, weights
	for _, weight := range []float32{0.25, 1, 4, 16, 32} {
		if tried := gains(c.byDate, weights.withTrend(weight)); floats.Sum(tried) > floats.Sum(best) {
			best, withTrend = tried, weights.withTrend(weight)
		}
	}
	if !beyondChance(best, without) {
		return weights, false
	}
	return c.climb(withTrend, append([]part{dailyTrendPart, fastTrendPart, slowTrendPart}, free...)), true
}

func (c contests) climb(weights parts, free []part) parts {
	const rounds, clearly = 3, 0.005
	best := c.merit(weights)
	for range rounds {
		start := weights
		for _, p := range free {
			candidates := []float32{0.25, 1, 4, 16}
			if weight := weights[p]; weight > 0 {
				candidates = []float32{weight / 2, weight * 2, weight / 4, weight * 4}
			}
			for _, candidate := range candidates {
				tried := weights
				tried[p] = max(candidate, leastWeights[p])
				if merit := c.merit(tried); merit > best+clearly {
					weights, best = tried, merit
				}
			}
		}
		if weights == start {
			break
		}
	}
	return weights
}

// beyondChance is a paired test. Its bar is high, since the better side was chosen on the same trials.
func beyondChance(better, worse []float64) bool {
	const standardErrors = 3
	if len(better) < leastTrials {
		return false
	}
	mean, deviation := stat.MeanStdDev(floats.SubTo(make([]float64, len(better)), better, worse), nil)
	return mean > standardErrors*deviation/math.Sqrt(float64(len(better)))
}
