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
		Long:  "Train and plan on earlier ratings, and replay the later ones against each plan, the blind policy and an LRU cache. No plan is stored.",
		Example: `  recsvc evaluate holdout --data mydata --policies ordered,ravir --count 20 --charts charts
  recsvc evaluate holdout --data mydata --splits date --cutoff 2016-01-01 --tolerances 0.1 --json`,
	}
	data, e, flags := dataFlag(cmd), holdout.Default(), cmd.Flags()
	flags.Var(splits.many(&e.Splits), "splits", "hold out each user's last fifth (user), or all from the cut-off on (date)")
	flags.Var(dates.one(&e.Cutoff), "cutoff", "start of the held-out ratings (default: when 80% had been given)")
	flags.Var(modelNames.many(&e.Models), "models", "scoring models to compare")
	gridFlags(cmd, &e.Grid)
	flags.Var(numbers.one(&e.KeepQuality), "keep-quality", "name the largest tolerance that keeps this share of the lists' precision")
	followRatesFlag(cmd, &e.FollowRates)
	flags.Var(numbers.many(&e.ResolutionWeights), "resolution-weights", "weights of resolution to compare, by precision and satisfaction")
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
