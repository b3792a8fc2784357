package profiles

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
)

// Hybrid is a trained model that blends what viewers like together, what they watch
// next, what is trending, popularity and genres. It estimates unprompted demand apart
// from the scores. docs/methods.md gives the method.
type Hybrid struct {
	blend blend
	// first is set, in place of blend, for a model that was stored in format 1.
	first *firstHybrid
}

// TrainHybrid learns from the histories of a catalog's viewers. It chooses the weights
// of its parts on validation splits of those same histories, by viewer and by date.
// Its time is linear in the histories, and its result the same on any number of cores.
func TrainHybrid(ctx context.Context, c *catalog.Catalog, histories []History) (*Hybrid, error) {
	for u, history := range histories {
		if err := (Profile{Ratings: history}).Check(c); err != nil {
			return nil, fmt.Errorf("history %d: %w", u, err)
		}
	}
	histories = PoolHistories(c, histories)
	present := Present(histories)

	// Tuning and learning need nothing of each other, so each fills the time in which the other leaves a core idle.
	var (
		steps  errgroup.Group
		tuned  tuning
		views  []float64
		recent trends
		b      blend
	)
	steps.Go(func() (err error) {
		views = weighedViews(len(c.Titles()), histories)
		tuned, err = tune(ctx, c, histories, present)
		return err
	})
	steps.Go(func() (err error) {
		recent = countTrends(len(c.Titles()), histories, present)
		b, err = learn(ctx, c, histories, recent, findNewcomers(c, histories, present), largestHead)
		return err
	})
	if err := steps.Wait(); err != nil {
		return nil, err
	}
	b.adopt(c, tuned, tuned.prior(views, recent))
	return &Hybrid{blend: b}, nil
}

// Model applies what was learnt to a catalog, which may have gained or lost
// titles since. A title that it has gained is ranked by its genres.
func (h *Hybrid) Model(c *catalog.Catalog) Model { return h.Models()(c) }

// Models returns [Hybrid.Model] for a catalog that keeps changing. The models
// share the weights as they are laid out for scoring, which is most of the work.
func (h *Hybrid) Models() func(*catalog.Catalog) Model {
	if h.first != nil {
		return func(c *catalog.Catalog) Model { return h.first.model(c) }
	}
	packed := h.blend.pack()
	return func(c *catalog.Catalog) Model { return packed.model(c) }
}

// A stored model is its format in one byte, the length of its facts, those facts in JSON, and its weights.
const firstFormat, blendFormat = 1, 2

var errDamagedModel = errors.New("the stored model is damaged")

// MarshalBinary writes the model in a form that every later version reads.
func (h *Hybrid) MarshalBinary() ([]byte, error) {
	if h.first != nil {
		data, err := writeFacts(firstFormat, h.first.about)
		if err != nil {
			return nil, err
		}
		return binary.Append(data, binary.LittleEndian, h.first.weights)
	}
	data, err := writeFacts(blendFormat, h.blend.blendFacts)
	for _, rows := range h.blend.rows {
		data = rows.Append(data)
	}
	return data, err
}

func writeFacts[Facts firstFacts | blendFacts](format byte, facts Facts) ([]byte, error) {
	text, err := json.Marshal(facts)
	return append(binary.AppendUvarint([]byte{format}, uint64(len(text))), text...), err
}

// UnmarshalBinary reads what [Hybrid.MarshalBinary] wrote.
func (h *Hybrid) UnmarshalBinary(data []byte) error {
	if len(data) == 0 {
		return errDamagedModel
	}
	format := data[0]
	if format != firstFormat && format != blendFormat {
		return fmt.Errorf("the stored model has format %d, and this version reads formats %d and %d", format, firstFormat, blendFormat)
	}
	length, n := binary.Uvarint(data[1:])
	if n <= 0 || length > uint64(len(data)-1-n) {
		return errDamagedModel
	}
	facts, weights := data[1+n:][:length], data[1+n:][length:]

	var read Hybrid
	var err error
	if format == firstFormat {
		read.first, err = readFirstHybrid(facts, weights)
	} else {
		read.blend, err = readBlend(facts, weights)
	}
	if err == nil {
		*h = read
	}
	return err
}
