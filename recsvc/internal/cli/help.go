package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// helpWidth is the column at which the descriptions of flags are wrapped.
const helpWidth = 100

// A definition explains a name in a command's help. A tab begins each further line of its meaning.
type definition struct{ name, meaning string }

// A choice is a set of names of which a flag takes one.
type choice struct {
	heading string
	// flags take the names, and the command of the name comparedBy reports on all of them.
	flags      []string
	comparedBy string
	options    []definition
}

var choices = []choice{
	{heading: "Policies", flags: []string{"policy", "policies"}, options: []definition{
		{"ordered", "moves cached titles up each list as far as the tolerance allows, and chooses\n\tthe cache for those lists; it is the one to use for rows of many titles"},
		{"ravir", "chooses the cache and the lists together, and puts cached titles first; it is\n\tthe RAViR paper's method, and its tolerance ignores the order of a list"},
		{"two-step", "fills the cache as blind does, and only then lets the lists favour it"},
		{"blind", "caches what would be played from everyone's best list, and changes no list;\n\tsavings are measured against it"},
		{"popular", "caches what was viewed most, and changes no list"},
		{"jcrp-l", "plans as ravir does, but ignores devices and uses each title's lowest rendition"},
		{"jcrp-m", "does the same with each title's middle rendition"},
		{"jcrp-h", "does the same with each title's highest rendition"},
		{"trivial", "has sites that share users all cache what those users viewed most"},
		{"coloring", "has neighbouring sites cache different parts of what was viewed most"},
	}},
	{heading: "Models", flags: []string{"model", "models"}, options: []definition{
		{"hybrid", "scores a title by what similar viewers liked and watched next, by its genres,\n\tand by how popular it is now"},
		{"genre", "scores a title only by how well its genres match those that the user rated;\n\tit is the RAViR paper's model"},
	}},
	{heading: "Placements", flags: []string{"placement"}, comparedBy: "servers", options: []definition{
		{"hashed-knapsack", "a hash of a title's id picks its server, and each server holds the most\n\tvaluable of its titles that fit; this is the default"},
		{"multi-knapsack", "a title goes wherever there is room, so a router must ask where it is"},
		{"modulo", "a title's id modulo the number of servers picks its server"},
		{"replicate", "every server holds the same titles"},
	}},
	{heading: "Allocations", flags: []string{"allocation"}, comparedBy: "tenants", options: []definition{
		{"optimal", "places the tenants' slices of the caches for the most hits in all;\n\tthis is the default"},
		{"linear", "places slices where a tenant's demand is highest, however many are there"},
		{"load_ranked", "lets each tenant ask for its best sites, shares out those that are\n\toverbooked, and puts the remaining slices at the tenant's busiest sites"},
		{"round_robin", "does the same, but puts the remaining slices at each site in turn"},
		{"random", "puts each slice at a random site that has room"},
	}},
}

// terms are explained in the help of each command that uses them.
var terms = []definition{
	{"best list", "the titles that a user would be recommended if the cache played no part"},
	{"follow rate", "the share of plays that come from a recommended list"},
	{"hit rate", "the share of plays that a cache serves without going to the origin"},
	{"plan", "what each cache should hold, with the model and the settings that chose it;\n\tthe plan in service is the one that answers requests"},
	{"rendition", "one title at one resolution"},
	{"site", "one edge cache, made of one or more servers"},
	{"tenant", "one of several content owners who share the caches"},
	{"tolerance", "the share of the best list's score that a list may lose to favour the cache"},
	{"variant", "one encoding of a rendition, with a codec and a bitrate"},
	{"views", "counts of how often each title was watched, by day and region"},
}

// addExplanations ends every command's help with what a reader needs in order to follow it.
func addExplanations(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages", fmt.Sprint(".FlagUsagesWrapped ", helpWidth)))
	usualHelp := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		usualHelp(cmd, args)
		explain(cmd.OutOrStdout(), cmd)
	})
}

func explain(w io.Writer, cmd *cobra.Command) {
	if names := commandLineFlags(cmd); len(names) > 0 {
		fmt.Fprintf(w, "\nFlags that are never read from a variable or recsvc.yaml:\n  %s\n", strings.Join(names, ", "))
	}
	var explained strings.Builder
	for _, c := range choices {
		if c.concerns(cmd) {
			writeDefinitions(io.MultiWriter(w, &explained), c.heading, c.options)
		}
	}
	writeDefinitions(w, "Terms", termsIn(cmd.Long+" "+cmd.LocalFlags().FlagUsages()+explained.String()))
}

// commandLineFlags returns the visible flags that [flagOnly] has marked.
func commandLineFlags(cmd *cobra.Command) (names []string) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[onlyAsFlag] != nil && !flag.Hidden {
			names = append(names, "--"+flag.Name)
		}
	})
	return names
}

func (c choice) concerns(cmd *cobra.Command) bool {
	return cmd.Name() == c.comparedBy || slices.ContainsFunc(c.flags, func(name string) bool { return cmd.Flags().Lookup(name) != nil })
}

// termsIn returns the terms with which some word or phrase of a text begins.
func termsIn(text string) (used []definition) {
	words := " " + strings.Join(strings.Fields(strings.ToLower(text)), " ")
	for _, term := range terms {
		if strings.Contains(words, " "+term.name) {
			used = append(used, term)
		}
	}
	return used
}

func writeDefinitions(w io.Writer, heading string, definitions []definition) {
	if len(definitions) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s:\n", heading)
	columns := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, d := range definitions {
		fmt.Fprintf(columns, "  %s\t%s\n", d.name, d.meaning)
	}
	_ = columns.Flush() // Cobra's help has no way to report an error.
}
