package profiles

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/recsvc/recsvc/catalog"
)

// headSize bounds training to a matrix of 32 MB, whatever the catalog.
const headSize = 2000

// Hybrid is a trained collaborative model, blended with genre cosine.
//
// Its head, the most liked titles, is scored by EASE from the viewer's ratings,
// of which the latest count most and the low ones count against. Every title is
// also scored by its genres, so that new titles and thin profiles still rank.
// It estimates unprompted demand apart from the scores.
type Hybrid struct {
	about   hybridFacts
	weights []float32 // from each title of the head to each
}

// hybridFacts is a model but for its weights, as it is stored.
type hybridFacts struct {
	tuning
	Head  []string  `json:"head"`
	Likes []float64 `json:"likes"`
	// Views weighs each title's ratings so that busy viewers do not drown the rest.
	Views map[string]float64 `json:"views"`
}

// TrainHybrid learns from the histories of a catalog's viewers. It chooses its
// settings on a validation split of those same histories; see docs/methods.md.
// Its time is linear in the ratings, and its result the same on any number of cores.
func TrainHybrid(ctx context.Context, c *catalog.Catalog, histories []History) (*Hybrid, error) {
	for u, history := range histories {
		if err := (Profile{Ratings: history}).Check(c); err != nil {
			return nil, fmt.Errorf("history %d: %w", u, err)
		}
	}
	tuned, err := tune(ctx, c, histories)
	if err != nil {
		return nil, err
	}
	h, gram, err := prepare(ctx, c, histories, headSize)
	if err != nil {
		return nil, err
	}
	h.about.tuning = tuned
	return h, h.fit(gram)
}

// prepare returns a model that lacks its settings and weights, and the Gram
// matrix for those, which is nil if no title is liked enough.
func prepare(ctx context.Context, c *catalog.Catalog, histories []History, size int) (*Hybrid, *mat.SymDense, error) {
	titles := c.Titles()
	head, likes := mostLiked(len(titles), histories, size)
	h := &Hybrid{about: hybridFacts{Likes: likes, Views: map[string]float64{}}}
	for _, title := range head {
		h.about.Head = append(h.about.Head, titles[title].ID)
	}
	for title, views := range weighedViews(len(titles), histories) {
		if views > 0 {
			h.about.Views[titles[title].ID] = views
		}
	}
	if len(head) == 0 {
		return h, nil, ctx.Err()
	}
	sums, err := gram(ctx, histories, positions(len(titles), head), len(head))
	return h, sums, err
}

func (h *Hybrid) fit(gram *mat.SymDense) (err error) {
	if gram != nil {
		h.weights, err = ease(gram, h.about.Ridge)
	}
	return err
}

// weighedViews counts a rating of a viewer who has n as 1/√n, scaled to keep the total.
// The hit rate is a mean over viewers, not over plays.
func weighedViews(titles int, histories []History) []float64 {
	views := make([]float64, titles)
	var ratings, weights float64
	for _, history := range histories {
		ratings += float64(len(history))
		weights += math.Sqrt(float64(len(history)))
	}
	for _, history := range histories {
		weight := ratings / weights / math.Sqrt(float64(len(history)))
		for _, rated := range history {
			views[rated.Title] += weight
		}
	}
	return views
}

// hybridFormat is the first byte of a stored model.
const hybridFormat = 1

// MarshalBinary writes the model in a form that every later version reads.
func (h *Hybrid) MarshalBinary() ([]byte, error) {
	facts, err := json.Marshal(h.about)
	if err != nil {
		return nil, err
	}
	data := append(binary.AppendUvarint([]byte{hybridFormat}, uint64(len(facts))), facts...)
	return binary.Append(data, binary.LittleEndian, h.weights)
}

// UnmarshalBinary reads what [Hybrid.MarshalBinary] wrote.
func (h *Hybrid) UnmarshalBinary(data []byte) error {
	damaged := errors.New("the stored model is damaged")
	if len(data) == 0 {
		return damaged
	}
	if data[0] != hybridFormat {
		return fmt.Errorf("the stored model has format %d, and this version reads format %d", data[0], hybridFormat)
	}
	length, n := binary.Uvarint(data[1:])
	if n <= 0 || length > uint64(len(data)-1-n) {
		return damaged
	}
	var about hybridFacts
	facts, weights := data[1+n:][:length], data[1+n:][length:]
	if json.Unmarshal(facts, &about) != nil || len(about.Likes) != len(about.Head) || len(weights) != 4*len(about.Head)*len(about.Head) {
		return damaged
	}
	h.about, h.weights = about, make([]float32, len(weights)/4)
	_, err := binary.Decode(weights, binary.LittleEndian, h.weights)
	return err
}
