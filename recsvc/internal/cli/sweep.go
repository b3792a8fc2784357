package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep/sweepreport"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// sweepResult gives a sweep's result the report that the other experiments' results have.
type sweepResult struct{ sweep.Result }

func (r sweepResult) Report() report.Report { return sweepreport.New(r.Result) }

// showRow tells of a finished plan on stderr, which leaves stdout to the result.
func showRow(cmd *cobra.Command, row sweep.Row) {
	printOverBar(cmd, fmt.Sprintf("%-8s  tolerance %-5s  %9s  hit rate %6s  origin plays saved %7s",
		row.Policy, table.Number(row.Tolerance), catalog.FormatSize(row.Capacity), table.Percent(row.HitRate, 1), table.Percent(row.PlaysSaved, 1)))
}

func sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Compare policies, tolerances and cache sizes",
		Long: `Plan one cache for every combination of --policies, --tolerances and --capacities, and print
each plan's modelled hit rate and what it saves compared with the policy blind. The default
tolerances and capacities are those of the RAViR paper. Nothing is stored.

If ordered is among the policies, --position-decay defaults to ` + table.Number(plans.UsualDecay) + ` for all of them.`,
		Example: `  recsvc evaluate sweep --data mydata --model genre --include-seen --charts charts
  recsvc evaluate sweep --data mydata --policies ravir,popular --capacities 100GB,1TB --csv
  recsvc evaluate sweep --data mydata --policies ravir,popular --hit-rate 0.6 --report sizing.html`,
	}
	data, e, flags := dataFlag(cmd), sweep.Experiment{Settings: plans.Defaults(), Grid: evaluate.PaperGrid(), FollowRates: evaluate.FollowRates()}, cmd.Flags()
	gridFlags(cmd, &e.Grid)
	followRatesFlag(cmd, &e.FollowRates)
	flags.Var(numbers.optional(&e.HitRate), "hit-rate", "find the smallest cache that reaches this hit rate; that is done for each policy and tolerance")
	flags.StringVar(&e.Site, "site", "", "plan only for the users of this `site`")
	flagOnly(cmd, "hit-rate", "site")
	modelFlag(flags, &e.Settings)
	seenFlag(flags, &e.Settings)
	nextEpisodesFlag(flags, &e.Settings)
	sharedPlanFlags(flags, &e.Settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result sweepResult, err error) {
		weighSlotsForOrdered(cmd, &e.Settings, e.Grid.Policies...)
		if err := e.Check(); err != nil {
			return result, err
		}
		dataset, err := data.load(cmd, e.Settings)
		if err != nil {
			return result, err
		}
		e.Finished = func(row sweep.Row) { showRow(cmd, row) }
		result.Result, err = e.Run(cmd.Context(), dataset, progress)
		return result, err
	})
}
