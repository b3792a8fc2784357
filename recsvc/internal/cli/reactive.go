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
		Short: "Model the gain for caches that cannot be filled",
		Long: `Model the hit rates of LRU and FIFO caches, which keep whatever viewers ask for. All titles are
taken to have one size. It needs ratings with times, and stores nothing. Without --size or
--hit-rate, it tries a range of each. Three kinds of demand are compared:

  original      viewers play each title in proportion to its number of ratings
  recommended   viewers go on to what others watched next
  shaped        the same, with the share --epsilon moved to titles that are likely to be cached`,
		Example: `  recsvc evaluate reactive --data mydata --charts charts
  recsvc evaluate reactive --data mydata --size 500 --json
  recsvc evaluate reactive --data mydata --hit-rate 0.8`,
	}
	data, e, flags := dataFlag(cmd), reactive.Experiment{Epsilon: lists.DefaultEpsilon}, cmd.Flags()
	flags.Var(counts.optional(&e.Size), "size", "number of titles that the cache holds")
	flags.Var(numbers.optional(&e.HitRate), "hit-rate", "find the smallest cache that reaches this hit rate")
	flags.Var(numbers.one(&e.Epsilon), "epsilon", "share of demand that may move toward cached titles; it is from 0 to 1")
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
