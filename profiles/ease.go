package profiles

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/dense"
	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// mostRatings is how many of a viewer's latest ratings the collaborative model
// reads. It bounds the time that any one viewer costs.
const mostRatings = 500

// liking is a rating as evidence for training: nothing up to 2 stars, all from 4.
func liking(stars float32) float64 {
	// This is min(max(stars-2, 0)/2, 1). Those two are slow for floats, and a branch could not be foreseen.
	return (math.Abs(float64(stars)-2) - math.Abs(float64(stars)-4) + 2) / 4
}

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
// head. Each row is summed by one core, so their number does not change the result.
func gram(ctx context.Context, histories []History, places []int32, size int) (dense.Matrix, error) {
	// A block of viewers is summed row by row, so that the row stays in the processor's cache.
	const blockLikes, rowsAtOnce = 1 << 18, 16
	product, block := dense.New(size, size), newLikeBlock(size)
	for len(histories) > 0 && ctx.Err() == nil {
		for block.likes = block.likes[:0]; len(histories) > 0 && len(block.likes) < blockLikes; histories = histories[1:] {
			block.add(histories[0], places)
		}
		forEach(ctx, (size+rowsAtOnce-1)/rowsAtOnce, func() func(int) {
			sums := new(vector.Columns)
			return func(job int) {
				for place := job * rowsAtOnce; place < min((job+1)*rowsAtOnce, size); place++ {
					block.takeRow(product.Row(place), place, sums)
				}
			}
		})
	}
	product.Mirror()
	return product, ctx.Err()
}

// A likeBlock is some rows of X.
type likeBlock struct {
	// likes has each viewer's by rising place in the head. Packing keeps a liking within 0.4%, and that of a half star or a play exact.
	likes sparse.Packed
	// runs has, by place, each viewer's likes up to and with that title.
	runs [][]likeRun

	// These put one viewer's likes in order: a bit and a value for each place.
	present        []uint64
	values         []float32
	liked, ordered History
}

type likeRun struct{ from, to int32 }

func newLikeBlock(size int) *likeBlock {
	return &likeBlock{runs: make([][]likeRun, size), present: make([]uint64, size/64+1), values: make([]float32, size)}
}

// add appends a history's row of X.
func (b *likeBlock) add(history History, places []int32) {
	b.liked = b.liked[:0]
	for _, rated := range history {
		if places[rated.Title] >= 0 && liking(rated.Value) > 0 {
			b.liked = append(b.liked, rated)
		}
	}
	liked := b.liked
	if len(liked) > mostRatings {
		b.ordered = appendByTime(b.ordered[:0], liked)
		liked = b.ordered[len(liked)-mostRatings:]
	}
	for _, rated := range liked {
		place := uint32(places[rated.Title])
		b.present[place/64] |= 1 << (place % 64)
		b.values[place] = float32(liking(rated.Value))
	}
	first := int32(len(b.likes))
	for word, present := range b.present {
		for ; present != 0; present &= present - 1 {
			place := 64*word + bits.TrailingZeros64(present)
			b.likes = append(b.likes, sparse.Entry{Column: int32(place), Weight: b.values[place]}.Pack())
			b.runs[place] = append(b.runs[place], likeRun{from: first, to: int32(len(b.likes))})
		}
	}
	clear(b.present)
}

// takeRow moves the block's share of a row, up to the diagonal, to that row. It is
// summed apart first, since a float32 that has grown large would round small terms away.
func (b *likeBlock) takeRow(row []float32, place int, sums *vector.Columns) {
	const lookAhead = 2
	runs := b.runs[place]
	for i, run := range runs {
		ahead := runs[min(i+lookAhead, len(runs)-1)]
		vector.Prefetch(b.likes[ahead.from:ahead.to])
		likes := b.likes[run.from:run.to]
		vector.AddPacked(sums, likes.Weight(len(likes)-1), likes, likes)
	}
	vector.AddScaled(row, 1, sums[:place+1])
	clear(sums[:place+1])
	b.runs[place] = runs[:0]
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
