package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/benchmark"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

func benchmarkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "benchmark [PATH...]",
		Short: "Time import, refresh and serve on this machine",
		Long: `Run import, refresh and serve as child processes, on generated data or on the given files, which
must be unpacked. The children ignore RECSVC_* variables and recsvc.yaml, and their files are
deleted at the end. The default size takes minutes, and about 1.5 GB in the temporary folder.

Each figure is printed beside a baseline from the same run, so that machines can be compared.
Import, refresh and start-up are compared with one pass of a CSV reader over the same files.
Requests a second and latency are compared with a bare HTTP handler whose answer has the same
size. They are measured only if the load generator wrk is on PATH, with one thread and 32
connections on loopback.`,
		Example: `  recsvc benchmark
  recsvc benchmark --models hybrid --policy ordered --skip-tenth
  recsvc benchmark --users 16200 --ratings 2500000 --models genre
  recsvc benchmark ml-latest-small --json`,
	}
	job := benchmark.Job{
		Size: sample.Size{Users: 162_000, Titles: 62_000, Ratings: 25_000_000}, Models: models.Names(),
		Policy: plans.Defaults().Policy, Count: plans.Defaults().Count,
		Progress: func(step string) { fmt.Fprintln(cmd.ErrOrStderr(), step) },
	}
	sampleFlags(cmd, &job.Size)
	cmd.Flags().Var(counts.one(&job.Size.Plays), "plays", "number of plays to generate; there are then no ratings unless you give --ratings")
	cmd.Flags().BoolVar(&job.SkipTenth, "skip-tenth", false, "skip the run on a tenth of the data; that run shows how time and memory grow")
	cmd.Flags().Var(policies.one(&job.Policy), "policy", "policy of the served plan")
	cmd.Flags().Var(counts.one(&job.Count), "count", "number of titles in a list")
	models := syntax[string]{"model", parseModel, func(name string) string { return name }}
	cmd.Flags().Var(models.many(&job.Models), "models", "models to refresh with; the last one is served")
	alias(cmd.Flags(), map[string]string{"model": "models"})
	cmd.Flags().DurationVar(&job.Load, "load-time", 5*time.Second, "how long each load test runs")
	asJSON := jsonFlag(cmd)
	bare := cmd.Flags().String(benchmark.BareFlag, "", "be the baseline server, and answer with this `file`")
	cmd.Flags().Lookup(benchmark.BareFlag).Hidden = true
	flagOnly(cmd, "models", "users", "titles", "ratings", "plays", "policy", "count", benchmark.BareFlag)

	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		switch {
		case *bare != "":
			return benchmark.ServeBare(cmd.Context(), *bare, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
		case len(paths) > 0 && slices.ContainsFunc([]string{"users", "titles", "ratings", "plays"}, cmd.Flags().Changed):
			return errors.New("give either files or a size to generate, not both")
		case job.Load < time.Second || job.Load%time.Second != 0:
			return fmt.Errorf("--load-time must be one or more whole seconds, not %v", job.Load)
		}
		served := plans.Defaults()
		served.Policy, served.Count = job.Policy, job.Count
		if err := served.Check(); err != nil {
			return err
		}
		if job.Size.Plays > 0 && !cmd.Flags().Changed("ratings") {
			job.Size.Ratings = 0
		}
		job.Paths = paths
		if job.Executable, err = os.Executable(); err != nil {
			return err
		}
		report, err := job.Run(cmd.Context())
		if err != nil {
			return err
		}
		return showBenchmark(cmd, *asJSON, report)
	}
	return cmd
}

func parseModel(name string) (string, error) {
	settings := plans.Defaults()
	settings.Model = name
	return name, settings.Check()
}

func showBenchmark(cmd *cobra.Command, asJSON bool, report benchmark.Report) error {
	note(cmd, report.Notes...)
	if asJSON {
		return writeJSON(cmd.OutOrStdout(), report)
	}
	for i, t := range report.Tables() {
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		if err := t.WriteText(cmd.OutOrStdout()); err != nil {
			return err
		}
	}
	return nil
}
