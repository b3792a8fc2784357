package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/tenants"
)

func evaluateTenantsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tenants",
		Short: "Compare the ways to divide shared caches among tenants",
		Long:  "Generate a scenario for every combination of sites, tenants and clients, and judge each allocation against the optimum. No data folder is needed.",
		Example: `  recsvc evaluate tenants --charts charts
  recsvc evaluate tenants --sites 20 --tenants 16 --clients 1000 --json`,
	}
	e, flags := tenants.Default(), cmd.Flags()
	flags.Var(counts.many(&e.Sites), "sites", "numbers of sites, of 10 slices each")
	flags.Var(counts.many(&e.Tenants), "tenants", "numbers of tenants, with contracts for 5 slices each")
	flags.Var(counts.many(&e.Clients), "clients", "numbers of clients")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of the scenarios and of the random allocation")
	flagOnly(cmd, "sites", "tenants", "clients")
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (tenants.Result, error) {
		result, err := e.Run(cmd.Context(), progress)
		if scaling := result.Scaling(); scaling != "" {
			note(cmd, scaling)
		}
		return result, err
	})
}
