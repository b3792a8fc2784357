package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
)

var (
	splits = syntax[evaluate.Split]{
		"split",
		func(s string) (evaluate.Split, error) { return evaluate.Split(s), evaluate.Split(s).Check() },
		func(s evaluate.Split) string { return string(s) },
	}
	modelNames = syntax[string]{"model", func(s string) (string, error) { return s, nil }, func(s string) string { return s }}
	dates      = syntax[time.Time]{"date", parseDate, zeroAsEmpty(func(t time.Time) string { return t.Format(time.RFC3339) })}
)

func holdoutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "holdout",
		Short: "Judge models and policies on ratings that they have not seen",
		Long:  "Train and plan on earlier ratings, and replay the later ones against each plan and an LRU cache. No plan is stored.",
		Example: `  recsvc evaluate holdout --data mydata --charts charts
  recsvc evaluate holdout --data mydata --splits date --cutoff 2016-01-01 --tolerances 0.1 --json`,
	}
	data, holdout, flags := dataFlag(cmd), evaluate.DefaultHoldout(), cmd.Flags()
	flags.Var(splits.many(&holdout.Splits), "splits", "hold out each user's last fifth (user), or all from the cut-off on (date)")
	flags.Var(dates.one(&holdout.Cutoff), "cutoff", "start of the held-out ratings (default: when 80% had been given)")
	flags.Var(modelNames.many(&holdout.Models), "models", "scoring models to compare")
	gridFlags(cmd, &holdout.Grid)
	alias(flags, map[string]string{"model": "models", "split": "splits"})
	sharedPlanFlags(flags, &holdout.Settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result evaluate.HoldoutResult, err error) {
		if err := holdout.Check(); err != nil {
			return result, err
		}
		dataset, err := data.load(cmd, holdout.Settings)
		if err != nil {
			return result, err
		}
		result, err = holdout.Run(cmd.Context(), dataset, progress)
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
