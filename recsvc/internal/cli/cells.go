package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cells"
)

func cellsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cells",
		Short: "Compare ways to fill caches whose ranges overlap",
		Long: `Scatter users and stations, which are small caches with a limited range, and count the plays
that some station in the user's reach holds. The scenarios are generated, so no data folder is
needed. Four ways to fill the stations are compared:

  trivial    every station holds the most popular titles
  coloring   neighbouring stations hold different parts of the popularity ranking
  dynamic    starts as coloring, and swaps a title in after each miss
  joint      each station holds the titles that add the most hits to those of the others`,
		Example: `  recsvc evaluate cells --charts charts
  recsvc evaluate cells --stations 100 --hours 12 --scenarios 300 --json`,
	}
	e, flags := cells.Default(), cmd.Flags()
	flags.Var(counts.many(&e.Stations), "stations", "numbers of stations to try; each is at most 1,000")
	flags.Var(numbers.many(&e.Hours), "hours", "durations to try, in hours; give up to 24, each at most 1,000")
	flags.Var(counts.one(&e.Scenarios), "scenarios", "random scenarios for each number of stations; the most is 100,000")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of the scenarios")
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (cells.Result, error) {
		return e.Run(cmd.Context(), progress)
	})
}
