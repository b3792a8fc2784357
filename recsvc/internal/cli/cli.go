// Package cli is the command line. Its commands parse, call one function, and
// print: results to stdout, and progress and logs to stderr.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// The statuses with which the program exits.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the program and returns its exit status.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // A second signal ends the program at once.

	started := false
	root := NewRoot()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		started = true
		return applySettings(cmd)
	}
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "recsvc: interrupted")
		return exitInterrupted
	case !started:
		fmt.Fprintf(os.Stderr, "recsvc: %v; see `%s --help`\n", err, cmd.CommandPath())
		return exitUsage
	}
	fmt.Fprintln(os.Stderr, "recsvc:", withSource(cmd, err))
	return exitFailed
}

// NewRoot returns the command recsvc, with all others below it.
func NewRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "recsvc",
		Short: "A cache-aware video recommender",
		Long: `recsvc decides together what each edge cache holds and what each user is recommended, so that
more plays come from the cache and fewer from the origin. Every list stays within a tolerance of
the user's best list, and plays on their device.

Try "recsvc demo" first. With your own data, run import, then refresh, then serve.

A flag that you do not give is taken from its environment variable, such as RECSVC_CAPACITY for
--capacity, or else from the file recsvc.yaml.`,
		Example: `  recsvc demo
  recsvc import --data mydata ml-latest-small.zip
  recsvc refresh --data mydata --capacity 500GB
  recsvc serve --data mydata`,
		Args: noArguments, RunE: showHelp, SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().String(configFlag, "", "read settings from this YAML `file` (default recsvc.yaml, if there is one)")
	root.SetFlagErrorFunc(explainFlagError)
	addGroup(root, "Start here", demoCommand(), importCommand(), refreshCommand(), serveCommand())
	addGroup(root, "Use the plan", recommendCommand(), plansCommand(), fillCommand())
	addGroup(root, "Keep the data", probeCommand(), exportCommand(), playsCommand(), viewsCommand(), backupCommand(), restoreCommand(), checkCommand(), healthCommand())
	addGroup(root, "Run a cluster", joinCommand(), workerCommand())
	addGroup(root, "Measure", impactCommand(), evaluateCommand(), forecastCommand(), generateCommand(), benchmarkCommand())
	root.AddCommand(versionCommand())
	root.Version = thisBuild().Version
	addCompletion(root)
	addExplanations(root)
	return root
}

// addGroup adds commands that the help lists under one heading.
func addGroup(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading + ":"})
	for _, cmd := range commands {
		cmd.GroupID = heading
		root.AddCommand(cmd)
	}
}

// showHelp runs a command that only holds others.
func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }
