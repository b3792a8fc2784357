package profiles

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/profiles/internal/dense"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
)

// mostRatings is how many of a viewer's latest ratings the collaborative model
// reads. It bounds the time that any one viewer costs.
const mostRatings = 500

// liking is a rating as evidence for training: nothing up to 2 stars, all from 4.
func liking(stars float32) float64 { return min(max(float64(stars)-2, 0)/2, 1) }

// opinion is a rating as evidence of taste. Below 2.5 stars it counts against
// the titles that are like the rated one.
func opinion(stars float32) float64 {
	const indifferent, liked = 2.5, 4
	return min(max((float64(stars)-indifferent)/(liked-indifferent), -1), 1)
}

// latestFirst sorts ratings in place. Those of one time go by falling title.
func latestFirst(ratings History) History {
	slices.SortFunc(ratings, func(a, b Rated) int {
		if a.Time != b.Time {
			return cmp.Compare(b.Time, a.Time)
		}
		return cmp.Compare(b.Title, a.Title)
	})
	return ratings
}

// gram returns XᵀX, where X holds each viewer's liking for each title of the
// head. Each core sums its own rows, so their number does not change the result.
func gram(ctx context.Context, histories []History, places []int32, size int) (dense.Matrix, error) {
	// A block of viewers is summed row by row, so that the row stays in the processor's cache.
	const blockLikes = 1 << 19
	type run struct{ from, to int32 } // a like, and the same viewer's later ones
	type like struct {
		place int32
		value float32
	}
	sums, cores, runs := make([]float64, size*size), runtime.GOMAXPROCS(0), make([][]run, size)
	var liked History
	var block []like
	for len(histories) > 0 && ctx.Err() == nil {
		for block = block[:0]; len(histories) > 0 && len(block) < blockLikes; histories = histories[1:] {
			liked = appendLiked(liked[:0], histories[0], places)
			end := int32(len(block) + len(liked))
			for _, a := range liked {
				runs[a.Title], block = append(runs[a.Title], run{int32(len(block)), end}), append(block, like{a.Title, a.Value})
			}
		}
		var workers sync.WaitGroup
		for core := range cores {
			workers.Go(func() {
				for place := core; place < size; place += cores {
					row := sums[place*size:][:size]
					for _, r := range runs[place] {
						value := block[r.from].value
						for _, b := range block[r.from:r.to] {
							row[b.place] += float64(value * b.value)
						}
					}
					runs[place] = runs[place][:0]
				}
			})
		}
		workers.Wait()
	}
	// A pair was summed on one side of the diagonal or the other, as its titles came.
	product := dense.New(size, size)
	for i := range size {
		for j := range i {
			both := float32(sums[j*size+i] + sums[i*size+j])
			product.Row(i)[j], product.Row(j)[i] = both, both
		}
		product.Row(i)[i] = float32(sums[i*size+i])
	}
	return product, ctx.Err()
}

// appendLiked adds a history's row of X: places in the head, with their liking.
func appendLiked(liked, history History, places []int32) History {
	for _, rated := range history {
		if place, value := places[rated.Title], liking(rated.Value); place >= 0 && value > 0 {
			liked = append(liked, Rated{Title: place, Value: float32(value), Time: rated.Time})
		}
	}
	if len(liked) > mostRatings {
		liked = latestFirst(liked)[:mostRatings]
	}
	return liked
}

// learnLiked returns the largest of EASE's weights among the titles of the head.
func learnLiked(ctx context.Context, histories []History, places []int32, size int) (sparse.Rows, error) {
	const ridge, kept = 300, 384
	weights, err := gram(ctx, histories, places, size)
	if err != nil {
		return nil, err
	}
	if err := ease(weights, ridge); err != nil {
		return nil, fmt.Errorf("learning what is liked together: %w", err)
	}
	return prune(ctx, weights, kept), ctx.Err()
}

// ease replaces XᵀX with the weights B that minimise |X - XB|² + ridge |B|²
// with a zero diagonal (Steck, "Embarrassingly Shallow Autoencoders", 2019).
func ease(gram dense.Matrix, ridge float32) error {
	for i := range gram.Rows() {
		gram.Row(i)[i] += ridge
	}
	if err := dense.Invert(gram); err != nil {
		return err
	}
	diagonal := make([]float32, gram.Rows())
	for i := range diagonal {
		diagonal[i] = gram.Row(i)[i]
	}
	for i := range diagonal {
		row := gram.Row(i)
		for j := range row {
			row[j] /= -diagonal[j]
		}
		row[i] = 0
	}
	return nil
}
