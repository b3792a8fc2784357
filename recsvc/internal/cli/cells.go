package cli

import (
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cells"
)

func cellsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cells",
		Short: "Compare ways to fill overlapping cells, on generated scenarios",
		Long:  "Scatter stations and users, and count the hits of the policies trivial, coloring, dynamic and joint. No data folder is needed.",
		Example: `  recsvc evaluate cells --charts charts
  recsvc evaluate cells --stations 100 --hours 12 --scenarios 300 --json`,
	}
	e, flags := cells.Default(), cmd.Flags()
	flags.Var(counts.many(&e.Stations), "stations", "numbers of stations to try")
	flags.Var(numbers.many(&e.Hours), "hours", "durations to try, in hours")
	flags.Var(counts.one(&e.Scenarios), "scenarios", "random scenarios for each number of stations")
	flags.Uint64Var(&e.Seed, "seed", e.Seed, "seed of the scenarios and their requests")
	return experiment(cmd, func(cmd *cobra.Command, progress evaluate.Progress) (cells.Result, error) {
		return e.Run(cmd.Context(), progress)
	})
}
