package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/tenants"
)

func evaluateTenantsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tenants",
		Short: "Compare ways to divide shared caches among tenants",
		Long: `Generate a scenario for every combination of --sites, --tenants and --clients, and compare the
hit rate of each allocation with that of the optimal one. Each site is cut into 10 equal slices,
and each tenant has a contract for 5 slices in all. If more slices are sold than exist, all
contracts are scaled down. No data folder is needed.`,
		Example: `  recsvc evaluate tenants --charts charts
  recsvc evaluate tenants --sites 20 --tenants 16 --clients 1000 --json`,
	}
	e, flags := tenants.Default(), cmd.Flags()
	flags.Var(counts.many(&e.Sites), "sites", "numbers of sites to try; each is at most 1,000")
	flags.Var(counts.many(&e.Tenants), "tenants", "numbers of tenants to try; each is at most 1,000")
	flags.Var(counts.many(&e.Clients), "clients", "numbers of clients to try; each is at most 1,000,000")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of the scenarios; the random allocation uses it too")
	flagOnly(cmd, "sites", "tenants", "clients")
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (tenants.Result, error) {
		result, err := e.Run(cmd.Context(), progress)
		if scaling := result.Scaling(); scaling != "" {
			note(cmd, scaling)
		}
		return result, err
	})
}
