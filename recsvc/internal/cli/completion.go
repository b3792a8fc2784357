package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/models"
)

// addCompletion adds cobra's completion command, with an example for each shell.
func addCompletion(root *cobra.Command) {
	completeValues(root)
	root.InitDefaultCompletionCmd()
	cmd, _, _ := root.Find([]string{"completion"}) // It has just been added.
	examples := map[string]string{
		"bash":       "  source <(recsvc completion bash)",
		"zsh":        "  source <(recsvc completion zsh)",
		"fish":       "  recsvc completion fish | source",
		"powershell": "  recsvc completion powershell | Out-String | Invoke-Expression",
	}
	cmd.Short, cmd.Example, cmd.Args, cmd.RunE = "Print a script that completes commands in a shell", examples["bash"], noArguments, showHelp
	for _, shell := range cmd.Commands() {
		shell.Example = examples[shell.Name()]
	}
}

// completeValues teaches cobra's completion command the values of flags, in cmd and all below it.
func completeValues(cmd *cobra.Command) {
	words := func(words []string) cobra.CompletionFunc {
		return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	}
	policy := words(strings.Split(policies.many(new(joint.Policies())).String(), ","))
	folder := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	for flag, complete := range map[string]cobra.CompletionFunc{
		"policy": policy, "policies": policy, "model": words(models.Names()), "models": words(models.Names()),
		"log-format": words(logFormats), "log-level": words(logLevels), "data": folder, "charts": folder,
	} {
		_ = cmd.RegisterFlagCompletionFunc(flag, complete) // It fails where the command has no such flag.
	}
	for _, sub := range cmd.Commands() {
		completeValues(sub)
	}
}
