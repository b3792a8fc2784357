package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Model hit rate and satisfaction over policies, tolerances and capacities",
		Long:  "Plan one cache for all users at each point of a grid, by default the RAViR paper's. No plan is stored.",
		Example: `  recsvc evaluate sweep --data mydata --model genre --include-seen --charts charts
  recsvc evaluate sweep --data mydata --policies ravir,popular --capacities 100GB,1TB --csv`,
	}
	data, settings, grid := dataFlag(cmd), refresh.Defaults(), evaluate.PaperGrid()
	gridFlags(cmd, &grid)
	modelFlag(cmd.Flags(), &settings)
	seenFlag(cmd.Flags(), &settings)
	sharedPlanFlags(cmd.Flags(), &settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result evaluate.SweepResult, err error) {
		if err := cmp.Or(settings.Check(), grid.Check()); err != nil {
			return result, err
		}
		dataset, err := data.load(cmd, settings)
		if err != nil {
			return result, err
		}
		return evaluate.Sweep(cmd.Context(), dataset, settings, grid, progress)
	})
}
