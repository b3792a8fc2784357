package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate FOLDER",
		Short: "Write a seeded data set of any size, with realistic skew",
		Long: `Write made-up titles, renditions, users and ratings as files that import reads,
and with --sites and --days also sites and views. The same flags give the same files.`,
		Example: `  recsvc generate sample
  recsvc generate large --users 162000 --titles 62000 --ratings 25000000
  recsvc generate network --sites 5 --servers 4 --days 30`,
		Args: arguments("one folder to write to", 1, 1),
	}
	size := sample.Demo
	sampleFlags(cmd, &size)
	size.Drift = sample.UsualDrift
	cmd.Flags().Var(counts.one(&size.Sites), "sites", "sites to generate, in sites.yaml")
	cmd.Flags().Var(counts.one(&size.Servers), "servers", "servers of each site; 0 gives 3 and 2 in turn")
	cmd.Flags().Var(counts.one(&size.Days), "days", "days of views to generate, in views.csv")
	cmd.Flags().Var(numbers.one(&size.Drift), "drift", "daily standard deviation of each title's log popularity")
	seed := cmd.Flags().Uint64("seed", 1, "the same seed and sizes give the same files")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := sample.Write(cmd.Context(), args[0], size, *seed); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Generated %s ratings of %s titles by %s users in %s.\n",
			table.Count(size.Ratings), table.Count(size.Titles), table.Count(size.Users), args[0])
		return nil
	}
	return cmd
}

func sampleFlags(cmd *cobra.Command, size *sample.Size) {
	cmd.Flags().Var(counts.one(&size.Users), "users", "users to generate")
	cmd.Flags().Var(counts.one(&size.Titles), "titles", "titles to generate")
	cmd.Flags().Var(counts.one(&size.Ratings), "ratings", "ratings to generate")
}
