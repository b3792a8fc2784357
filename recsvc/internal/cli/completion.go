package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// completeValues teaches cobra's completion command the values of flags, in cmd and all below it.
func completeValues(cmd *cobra.Command) {
	words := func(words []string) cobra.CompletionFunc {
		return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	}
	policy := words(strings.Split(policies.many(new(joint.Policies())).String(), ","))
	folder := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	for flag, complete := range map[string]cobra.CompletionFunc{
		"policy": policy, "policies": policy, "model": words(refresh.Models()),
		"log-format": words(logFormats), "log-level": words(logLevels), "data": folder, "charts": folder,
	} {
		_ = cmd.RegisterFlagCompletionFunc(flag, complete) // It fails where the command has no such flag.
	}
	for _, sub := range cmd.Commands() {
		completeValues(sub)
	}
}
