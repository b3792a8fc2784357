package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/servers"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func serversCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "servers",
		Short: "Replay daily views for each placement, by regional and national forecasts",
		Long:  "Place each site's renditions by a forecast from earlier days, and count the day's views that they serve. No plan is stored.",
		Example: `  recsvc evaluate servers --data mydata --charts charts
  recsvc evaluate servers --data mydata --method var --reactive 0.2 --csv`,
	}
	data, e, flags := dataFlag(cmd), servers.Default(), cmd.Flags()
	forecastFlags(cmd, &e.Forecast)
	flags.Var(counts.one(&e.Days), "days", "last days to replay")
	flags.Var(numbers.one(&e.Reactive), "reactive", "share of each disk that is an LRU cache, from 0 to below 1")
	flags.Var(counts.one(&e.Servers), "servers", "servers in each region, where no sites.yaml has been imported")
	flags.Var(sizes.one(&e.Capacity), "capacity", "size of those servers together")
	flags.Var(resolutions.one(&e.Device), "default-max-resolution", "plays the views that name no resolution")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of simulated renditions and of the order of a day's views")
	flagOnly(cmd, "days")
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result servers.Result, err error) {
		if err := e.Check(); err != nil {
			return result, err
		}
		err = data.with(store.Open, func(s *store.Store) error {
			reader := s.NewReader()
			defer reader.Close()
			loaded, err := dataset.Load(cmd.Context(), reader, dataset.Options{Seed: e.Seed})
			if err == nil {
				result, err = e.Run(cmd.Context(), reader, loaded, progress)
			}
			return err
		})
		return result, err
	})
}
