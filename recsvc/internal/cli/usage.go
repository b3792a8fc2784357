package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// arguments checks their number, and names what is missing. With most below 0, any number may follow.
func arguments(what string, least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("%s takes %s", cmd.Name(), what)
		}
		return nil
	}
}

// noArguments refuses any, and guesses what the first was meant to be.
func noArguments(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case cmd.HasSubCommands():
		var names []string
		for _, sub := range cmd.Commands() {
			names = append(names, sub.Name())
		}
		return fmt.Errorf("unknown command %q%s", args[0], suggestion(args[0], names))
	case cmd.Flags().Lookup("data") != nil:
		return fmt.Errorf("%s takes only flags; a data folder goes after --data", cmd.Name())
	}
	return fmt.Errorf("%s takes only flags", cmd.Name())
}

// explainFlagError adds a guess to the error for an unknown flag.
func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if args := cmd.Flags().Args(); cmd.HasSubCommands() && len(args) > 0 {
		return noArguments(cmd, args) // The flag is that of a mistyped command.
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	typed := "--" + unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		typed = "-" + letters
	}
	return fmt.Errorf("%w%s", err, suggestion(typed, names))
}

// noteSmallCapacity explains the empty plan that follows from a size without its unit.
func noteSmallCapacity(cmd *cobra.Command, plan plans.Plan) {
	const megabyte = 1_000_000
	if i := slices.IndexFunc(plan.Sites, func(s plans.SitePlan) bool { return s.NumCached == 0 && s.Capacity < megabyte }); i >= 0 {
		site := plan.Sites[i]
		note(cmd, fmt.Sprintf("nothing fits the %s of site %s; a size without a unit is in bytes, so write one such as 500GB", catalog.FormatSize(site.Capacity), site.Site))
	}
}

// noteUnusedCapacity says so if --capacity was given, and described sites took its place.
func noteUnusedCapacity(cmd *cobra.Command, plan plans.Plan) {
	site, ok := plan.Site(dataset.DefaultSite)
	if used := ok && len(plan.Sites) == 1 && site.Capacity == plan.Capacity; !used && cmd.Flags().Changed("capacity") {
		note(cmd, "--capacity has no effect, since sites.yaml gives the servers' sizes; import another to change them")
	}
}

// suggestion offers the name that is nearest to a typed one, if that is near enough to be a slip.
func suggestion(typed string, names []string) string {
	const mostEdits = 2
	nearest := slices.MinFunc(names, func(a, b string) int { return edits(typed, a) - edits(typed, b) })
	if edits(typed, nearest) > min(mostEdits, len(typed)/3) {
		return ""
	}
	return fmt.Sprintf(" (did you mean %s?)", nearest)
}

// edits is the Levenshtein distance, in bytes.
func edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
