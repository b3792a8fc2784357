package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Model hit rate and satisfaction over policies, tolerances and capacities",
		Long:  "Plan one cache for all users, or for a site's, at each point of a grid, by default the RAViR paper's. No plan is stored.",
		Example: `  recsvc evaluate sweep --data mydata --model genre --include-seen --charts charts
  recsvc evaluate sweep --data mydata --policies ravir,popular --capacities 100GB,1TB --csv
  recsvc evaluate sweep --data mydata --policies ravir,popular --hit-rate 0.6 --report sizing.html`,
	}
	data, sweep, flags := dataFlag(cmd), evaluate.Sweep{Settings: plans.Defaults(), Grid: evaluate.PaperGrid()}, cmd.Flags()
	gridFlags(cmd, &sweep.Grid)
	flags.Var(numbers.optional(&sweep.HitRate), "hit-rate", "find the least capacity that reaches this hit rate, for each policy and tolerance")
	flags.StringVar(&sweep.Site, "site", "", "take only the users whose home is this site")
	flagOnly(cmd, "hit-rate", "site")
	modelFlag(flags, &sweep.Settings)
	seenFlag(flags, &sweep.Settings)
	sharedPlanFlags(flags, &sweep.Settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result evaluate.SweepResult, err error) {
		if err := sweep.Check(); err != nil {
			return result, err
		}
		dataset, err := data.load(cmd, sweep.Settings)
		if err != nil {
			return result, err
		}
		return sweep.Run(cmd.Context(), dataset, progress)
	})
}
