package cli

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/holdout"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

var (
	splits = syntax[holdout.Split]{
		"split",
		func(s string) (holdout.Split, error) { return holdout.Split(s), holdout.Split(s).Check() },
		func(s holdout.Split) string { return string(s) },
	}
	modelNames = syntax[string]{"model", func(s string) (string, error) { return s, nil }, func(s string) string { return s }}
	dates      = syntax[time.Time]{"date", parseDate, zeroAsEmpty(func(t time.Time) string { return t.Format(time.RFC3339) })}
)

func holdoutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "holdout",
		Short: "Judge models and policies on ratings that they have not seen",
		Long: `Train and plan on the earlier ratings, and replay the later ones as plays against each plan. It
prints what each policy saves at the origin, and how well its lists foresee the ratings that
were held out. The policy blind and an LRU cache, which holds what was played most recently, are
always added as baselines. Nothing is stored.

If ordered is among the policies, --position-decay defaults to ` + table.Number(plans.UsualDecay) + ` for all of them, and
--tolerances to a range that suits ordered. A rating without a time counts as the earliest.`,
		Example: `  recsvc evaluate holdout --data mydata --policies ordered,ravir --count 20 --charts charts
  recsvc evaluate holdout --data mydata --splits date --cutoff 2016-01-01 --tolerances 0.1 --json`,
	}
	data, e, flags := dataFlag(cmd), holdout.Default(), cmd.Flags()
	flags.Var(splits.many(&e.Splits), "splits", "ways to hold ratings out; user takes each user's last fifth, and date takes all from --cutoff on")
	flags.Var(dates.one(&e.Cutoff), "cutoff", "date from which ratings are held out; without the flag it is when 80% of them had been given")
	flags.Var(modelNames.many(&e.Models), "models", "scoring models to compare")
	gridFlags(cmd, &e.Grid)
	flags.Var(numbers.one(&e.KeepQuality), "keep-quality", "share of the lists' precision that must be kept; the result names the largest tolerance that keeps it")
	followRatesFlag(cmd, &e.FollowRates)
	flags.Var(numbers.many(&e.ResolutionWeights), "resolution-weights", "values of --resolution-weight to compare")
	alias(flags, map[string]string{"model": "models", "split": "splits"})
	sharedPlanFlags(flags, &e.Settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result holdout.Result, err error) {
		if slices.Contains(e.Grid.Policies, joint.Ordered) {
			e.Settings.Tolerance = plans.SuggestedTolerance
			if !flags.Changed("tolerances") {
				e.Grid.Tolerances = holdout.OrderedTolerances()
			}
		}
		weighSlotsForOrdered(cmd, &e.Settings, e.Grid.Policies...)
		if err := e.Check(); err != nil {
			return result, err
		}
		dataset, err := data.load(cmd, e.Settings)
		if err != nil {
			return result, err
		}
		result, err = e.Run(cmd.Context(), dataset, progress)
		note(cmd, result.Notes...)
		return result, err
	})
}

func parseDate(s string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if t, err := time.Parse(layout, s); err == nil && !t.IsZero() {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a date such as 2016-01-31 or 2016-01-31T12:00:00Z", s)
}
