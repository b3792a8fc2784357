package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/days"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func daysCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "days",
		Short: "Replay plays day by day against the plan, blind, LRU, last week's most played and hindsight",
		Long: "Plan each day from the days before it, as a refresh would, and count the day's plays that each cache serves.\n" +
			"A share of the plays is replaced by picks from each cache's own lists. No plan is stored.",
		Example: `  recsvc evaluate days --data mydata --report days.html
  recsvc evaluate days --data mydata --days 7 --capacity 100GB --follow-rate 0 --json`,
	}
	data, e, flags := dataFlag(cmd), days.Default(), cmd.Flags()
	flags.Var(counts.one(&e.Days), "days", "last days to replay")
	flags.StringVar(&e.Site, "site", "", "count only the plays whose home is this site")
	flags.Var(numbers.optional(&e.FollowRate), "follow-rate", "share of plays that follow a list (default: each user's recommendation weight)")
	flagOnly(cmd, "days", "site")
	refreshFlags(flags, &e.Settings)
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (result days.Result, err error) {
		weighSlotsForOrdered(cmd, &e.Settings, e.Settings.Policy)
		if err := e.Check(); err != nil {
			return result, err
		}
		err = data.with(store.Open, func(s *store.Store) error {
			reader := s.NewReader()
			defer reader.Close()
			result, err = e.Run(cmd.Context(), reader, progress)
			return err
		})
		note(cmd, result.Notes...)
		return result, err
	})
}
