package outlook

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// scan runs work on every title's history, on all cores, and then hands collect the
// results in the store's order. Only a batch of histories a core is in memory at once.
func scan[R any](ctx context.Context, reader *store.Reader, span Span, options forecast.Options, work func(*predictor, history) (R, error), collect func(R)) error {
	const batchSize = 256
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	var batch []history
	var batches [][]R
	start := func() {
		histories, results := batch, make([]R, len(batch))
		batch, batches = nil, append(batches, results)
		group.Go(func() error {
			forecaster, err := forecast.New(options)
			p := &predictor{forecaster: forecaster}
			for i := 0; i < len(histories) && err == nil; i++ {
				results[i], err = work(p, histories[i])
			}
			return err
		})
	}
	err := reader.EachViews(ctx, func(titleID string, rows []catalog.Views) error {
		if h, found := newHistory(titleID, rows, span); found {
			batch = append(batch, h)
		}
		if len(batch) == batchSize {
			start()
		}
		return nil
	})
	start()
	if err := cmp.Or(group.Wait(), err); err != nil {
		return err
	}
	for _, results := range batches {
		for _, result := range results {
			collect(result)
		}
	}
	return nil
}
