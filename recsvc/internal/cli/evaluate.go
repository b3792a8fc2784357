package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func evaluateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "evaluate",
		Short: "Estimate the gain offline, without changing anything",
		Long: `Run an offline experiment, which stores nothing. Each one prints tables, CSV or JSON, and can
write charts and a one-page report. Start with holdout if you have ratings, or with days if you
have a log of plays. Both show what recsvc would save on your own data.`,
		Example: `  recsvc evaluate holdout --data mydata --report holdout.html
  recsvc evaluate sweep --data mydata --policies ravir,popular --hit-rate 0.6`,
		Args: noArguments, RunE: showHelp,
	}
	cmd.AddCommand(holdoutCommand(), daysCommand(), sweepCommand(), serversCommand(), reactiveCommand(), evaluateTenantsCommand(), cellsCommand())
	return cmd
}

// An experiment's result is its own JSON, and can be put into tables and charts.
type result interface{ Report() report.Report }

// experiment makes cmd run an experiment and print its result in the forms that all share.
func experiment[R result](cmd *cobra.Command, run func(*cobra.Command, evaluate.Progress) (R, error)) *cobra.Command {
	asJSON := jsonFlag(cmd)
	asCSV := cmd.Flags().Bool("csv", false, "print the results as CSV")
	charts := cmd.Flags().String("charts", "", "write SVG and PNG charts to this `folder`")
	htmlPath := cmd.Flags().String("report", "", "write a self-contained HTML report to this `file`; it has the charts, tables, settings and method")
	flagOnly(cmd, "report")
	cmd.Args = noArguments
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if *asJSON && *asCSV {
			return errors.New("--json and --csv cannot both be given")
		}
		if *charts != "" { // A bad path is found before the long work.
			if err := os.MkdirAll(*charts, 0o777); err != nil {
				return fmt.Errorf("cannot write charts: %w", err)
			}
		}
		var page *draft
		if *htmlPath != "" {
			if page, err = newDraft(*htmlPath); err != nil {
				return err
			}
			defer page.discard()
		}
		bar := newProgress(cmd, cmd.Name())
		result, err := run(cmd, bar.step)
		bar.clear()
		if err != nil {
			return err
		}
		r := result.Report()
		if page != nil { // It comes first, so that a closed pipe does not lose it.
			if err := savePage(cmd, r, page); err != nil {
				return fmt.Errorf("cannot write %s: %w", *htmlPath, err)
			}
			note(cmd, "report written to "+*htmlPath)
		}
		switch {
		case *asJSON:
			err = writeJSON(cmd.OutOrStdout(), result)
		case *asCSV:
			err = cmp.Or(r.Data, &r.Tables[0].Table).WriteCSV(cmd.OutOrStdout())
		default:
			err = printReport(cmd, r)
		}
		if err != nil || *charts == "" {
			return err
		}
		return saveCharts(cmd, r, *charts)
	}
	return cmd
}

func printReport(cmd *cobra.Command, r report.Report) error {
	out := cmd.OutOrStdout()
	for _, t := range r.Tables {
		fmt.Fprintf(out, "%s\n\n", table.Escape(t.Heading))
		if err := t.WriteText(out); err != nil {
			return err
		}
		fmt.Fprintln(out)
	}
	for _, line := range r.Method {
		fmt.Fprintln(out, table.Escape(line))
	}
	return nil
}

// savePage adds to a report the settings that repeat it. Paths are left out, since a page is passed on.
func savePage(cmd *cobra.Command, r report.Report, page *draft) error {
	r.Settings = []report.Setting{{Name: "command", Value: cmd.CommandPath()}}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if value != "" && !slices.Contains([]string{"data", "server", "key", configFlag, "json", "csv", "charts", "report", "help"}, flag.Name) {
			r.Settings = append(r.Settings, report.Setting{Name: "--" + flag.Name, Value: value})
		}
	})
	if err := r.WriteHTML(page); err != nil {
		return err
	}
	return page.commit()
}

func saveCharts(cmd *cobra.Command, r report.Report, dir string) error {
	for _, c := range r.Charts {
		if _, err := c.Save(dir, c.Name); err != nil {
			return err
		}
	}
	note(cmd, fmt.Sprintf("charts written to %s, each as SVG and PNG: %d", dir, len(r.Charts)))
	return nil
}

// gridFlags adds the plans that an experiment makes.
func gridFlags(cmd *cobra.Command, grid *evaluate.Grid) {
	flags := cmd.Flags()
	flags.Var(policies.many(&grid.Policies), "policies", "policies to compare")
	flags.Var(numbers.many(&grid.Tolerances), "tolerances", "tolerances to try")
	flags.Var(sizes.many(&grid.Capacities), "capacities", "cache sizes to try")
	alias(flags, map[string]string{"policy": "policies", "tolerance": "tolerances", "capacity": "capacities"})
}

func followRatesFlag(cmd *cobra.Command, rates *[]float64) {
	cmd.Flags().Var(numbers.many(rates), "follow-rates", "follow rates to try; a new plan is made for each")
}

// weighSlotsForOrdered gives an experiment that has the ordered policy the decay that a refresh by it would take.
// It then weighs the figures of every policy.
func weighSlotsForOrdered(cmd *cobra.Command, s *plans.Settings, compared ...joint.Policy) {
	if slices.Contains(compared, joint.Ordered) && !cmd.Flags().Changed("position-decay") {
		s.PositionDecay = plans.UsualDecay
	}
}
