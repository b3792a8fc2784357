package profiles

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles/internal/dense"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

const (
	// leastViewers is enough evidence to learn of a title.
	leastViewers = 3
	// The head has the most watched titles: smallHead of them, and up to largestHead that have
	// headViewers each. With fewer viewers, a regression adds little to counting.
	smallHead, largestHead, headViewers = 1024, 3072, 20
	// mostTrending titles beyond the head are prominent too.
	mostTrending = 256
)

// learn returns a blend that lacks what validation chooses; see [blend.adopt]. Its head has up to mostHead titles.
func learn(ctx context.Context, c *catalog.Catalog, histories []History, t trends, fresh newTitles, mostHead int) (b blend, err error) {
	viewers := countViewers(len(c.Titles()), histories)
	titles, head, prominent := assignSlots(viewers, t, fresh, mostHead)
	if len(titles) > mostSlots {
		return b, fmt.Errorf("%d titles have been watched, and the model can learn of at most %d", len(titles), mostSlots)
	}
	slots := positions(len(viewers), titles)
	b.Head, b.Pause = head, usualPause(histories)
	b.Prominent = prominences(titles[:prominent], histories, t)
	b.Newcomers = fresh.bySlot(slots, len(histories))
	slotViewers := make([]int, len(titles))
	for slot, title := range titles {
		b.Titles = append(b.Titles, c.Titles()[title].ID)
		slotViewers[slot] = viewers[title]
	}

	// Each of the two has steps that take only one core.
	var learners errgroup.Group
	learners.Go(func() (err error) {
		b.rows[likedPart], err = learnLiked(ctx, histories, positions(len(viewers), titles[:head]), head)
		return err
	})
	learners.Go(func() error { return b.learnOrder(ctx, newEventLog(ctx, histories, slots, slotViewers, b.Pause)) })
	if err := learners.Wait(); err != nil {
		return b, err
	}
	b.Firm = b.model(c).firmPredictions(histories)
	return b, ctx.Err()
}

// adopt completes a blend with its tuning, and with each title's prior.
func (b *blend) adopt(c *catalog.Catalog, t tuning, p prior) {
	b.Weights, b.Trending, b.Lift = t.weights, t.trending, t.curve.Lift
	b.Prior, b.UnknownPrior = make([]float32, len(b.Titles)), float32(p.unknown)
	for slot, id := range b.Titles {
		title, _ := c.Find(id)
		b.Prior[slot] = float32(p.byTitle[title])
	}
}

func countViewers(titles int, histories []History) []int {
	viewers := make([]int, titles)
	for _, history := range histories {
		for _, rated := range history {
			viewers[rated.Title]++
		}
	}
	return viewers
}

// assignSlots returns the title at each slot, and counts those of the head and the prominent ones.
func assignSlots(viewers []int, t trends, fresh newTitles, mostHead int) (titles []int32, head, prominent int) {
	for title, count := range viewers {
		if count > 0 || fresh.has(int32(title)) {
			titles = append(titles, int32(title))
		}
	}
	slices.SortStableFunc(titles, func(a, b int32) int { return cmp.Compare(viewers[b], viewers[a]) })
	for head < min(len(titles), mostHead) {
		if count := viewers[titles[head]]; count < leastViewers || head >= smallHead && count < headViewers {
			break
		}
		head++
	}

	rest, trend := titles[head:], slices.Clone(t[fastTrend])
	for _, n := range fresh {
		trend[n.title] = math.Inf(1)
	}
	slices.SortStableFunc(rest, func(a, b int32) int { return cmp.Compare(trend[b], trend[a]) })
	return titles, head, head + min(len(rest), len(fresh)+mostTrending)
}

// positions gives each title's place among some, or -1.
func positions(titles int, some []int32) []int32 {
	places := slices.Repeat([]int32{-1}, titles)
	for place, title := range some {
		places[title] = int32(place)
	}
	return places
}

// prominences gives each figure as a share of the highest.
func prominences(titles []int32, histories []History, t trends) []prominence {
	likes := make([]float64, len(t[fastTrend]))
	for _, history := range histories {
		for _, rated := range history {
			likes[rated.Title] += liking(rated.Value)
		}
	}
	popularity, figures := ofHighest(likes), make([]prominence, len(titles))
	for slot, title := range titles {
		figures[slot].Popularity = float32(popularity[title])
	}
	for i, counts := range t {
		shares := ofHighest(counts)
		for slot, title := range titles {
			figures[slot].Trends[i] = float32(shares[title])
		}
	}
	return figures
}

// ofHighest returns values as shares of the highest, or zeros.
func ofHighest(values []float64) []float64 {
	var highest float64
	for _, value := range values {
		highest = max(highest, value)
	}
	shares := make([]float64, len(values))
	for i, value := range values {
		if value > 0 {
			shares[i] = value / highest
		}
	}
	return shares
}

// prune keeps so many of the largest weights of each row, and none from a title to itself. It clears those.
func prune(ctx context.Context, weights dense.Matrix, count int) sparse.Rows {
	rows, ones := make(sparse.Rows, weights.Rows()), slices.Repeat([]float32{1}, weights.Rows())
	forEach(ctx, len(rows), func() func(int) {
		var largest sparse.Selection
		return func(from int) {
			largest.Reset(count)
			weights.Row(from)[from] = 0
			largest.OfferRow(weights.Row(from), ones)
			rows[from] = sparse.Rounded(largest.Entries())
		}
	})
	return rows
}

// forEach does the jobs from 0 up to count on all cores, until ctx ends. Each core
// calls newWorker once, so that it can keep memory of its own.
func forEach(ctx context.Context, count int, newWorker func() (do func(job int))) {
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count) {
		workers.Go(func() {
			do := newWorker()
			for job := int(taken.Add(1)) - 1; job < count && ctx.Err() == nil; job = int(taken.Add(1)) - 1 {
				do(job)
			}
		})
	}
	workers.Wait()
}

// spread returns at most so many of the items, evenly spaced.
func spread[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	some := make([]T, most)
	for i := range some {
		some[i] = items[i*len(items)/most]
	}
	return some
}
