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
		Short: "Replay your plays day by day against daily plans",
		Long: `Plan each of the last days from the days before it, as a refresh at midnight UTC would, and
count how many of that day's plays the cache would have served. To simulate viewers who follow
their lists, a share of the plays is replaced by picks from those lists. It needs two days of
plays, or of ratings with times, and stores nothing.

The plan is compared with five caches of the same size:

  blind                holds what the model expects to be played, and changes no list
  lru                  holds what was played most recently
  last-week            holds the most played of the seven days before
  last-week-per-byte   holds the most played of those days for their size
  hindsight            holds the most played for their size on the day itself

If the catalog has series, the plan is also replayed without --next-episodes.`,
		Example: `  recsvc evaluate days --data mydata --report days.html
  recsvc evaluate days --data mydata --days 7 --capacity 100GB --follow-rate 0 --json`,
	}
	data, e, flags := dataFlag(cmd), days.Default(), cmd.Flags()
	flags.Var(counts.one(&e.Days), "days", "number of final days to replay; the most is 366")
	flags.StringVar(&e.Site, "site", "", "count only the plays of this `site`")
	flags.Var(numbers.optional(&e.FollowRate), "follow-rate", "share of plays that follow a list; 0 replays the log as it is (default each user's own)")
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
