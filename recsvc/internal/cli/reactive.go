package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/reactive"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func reactiveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reactive",
		Short: "Model LRU and FIFO caches under original, recommended and shaped demand",
		Long:  "Model caches that cannot be filled, for the rated titles, all of one size. Without --size or --hit-rate it sweeps both.",
		Example: `  recsvc evaluate reactive --data mydata --charts charts
  recsvc evaluate reactive --data mydata --size 500 --json
  recsvc evaluate reactive --data mydata --hit-rate 0.8`,
	}
	data, e, flags := dataFlag(cmd), reactive.Experiment{Epsilon: lists.DefaultEpsilon}, cmd.Flags()
	flags.Var(counts.optional(&e.Size), "size", "titles that the cache holds")
	flags.Var(numbers.optional(&e.HitRate), "hit-rate", "find the smallest caches that reach this hit rate")
	flags.Var(numbers.one(&e.Epsilon), "epsilon", "share of the watch-next probabilities that shaping may move, from 0 to 1")
	flagOnly(cmd, "size", "hit-rate")
	return experiment(cmd, func(cmd *cobra.Command, _ evaluate.Progress) (result reactive.Result, err error) {
		if err := e.Check(); err != nil {
			return result, err
		}
		err = data.with(store.Open, func(s *store.Store) error {
			reader := s.NewReader()
			defer reader.Close()
			loaded, err := dataset.Load(cmd.Context(), reader, dataset.Options{Seed: plans.Defaults().Seed})
			if err == nil {
				result, err = e.Run(cmd.Context(), loaded)
			}
			return err
		})
		return result, err
	})
}
