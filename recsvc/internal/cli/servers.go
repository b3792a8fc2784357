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
		Short: "Compare ways to spread titles over a site's servers",
		Long: `Replay the last days of views. For each day, place every site's renditions on its servers by a
forecast from the earlier days, and count the views that they serve and the bytes that move.
Every placement is tried with the regional and with the national forecast. It needs titles and
three days of views, but no ratings or users, and stores nothing.`,
		Example: `  recsvc evaluate servers --data mydata --charts charts
  recsvc evaluate servers --data mydata --method var --reactive 0.2 --csv`,
	}
	data, e, flags := dataFlag(cmd), servers.Default(), cmd.Flags()
	forecastFlags(cmd, &e.Forecast)
	flags.Var(counts.one(&e.Days), "days", "number of final days to replay; the most is 366")
	flags.Var(numbers.one(&e.Reactive), "reactive", "share of each disk left to an LRU cache; it is below 1")
	flags.Var(counts.one(&e.Servers), "servers", "servers in each region, if there is no sites.yaml")
	flags.Var(sizes.one(&e.Capacity), "capacity", "total size of each region's servers; an imported sites.yaml takes its place")
	flags.Var(resolutions.one(&e.Device), "default-max-resolution", "resolution of views that name none")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of everything that is simulated")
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
