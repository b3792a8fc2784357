package cli

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/models"
)

// commands yields cmd and all below it.
func commands(cmd *cobra.Command) iter.Seq[*cobra.Command] {
	return func(yield func(*cobra.Command) bool) {
		for queue := []*cobra.Command{cmd}; len(queue) > 0 && yield(queue[0]); {
			queue = append(queue[1:], queue[0].Commands()...)
		}
	}
}

// commandLine matches an indented call of recsvc, up to where the shell would end it.
var commandLine = regexp.MustCompile(`(?m)^ +(?:source <\()?recsvc ([^|&#>)\\\n]*)`)

// checkCommandLines parses every call of recsvc in a text, without running it. It returns how many there are.
func checkCommandLines(t *testing.T, place, text string) int {
	t.Helper()
	lines := commandLine.FindAllStringSubmatch(text, -1)
	for _, line := range lines {
		cmd, args, err := NewRoot().Find(strings.Fields(line[1]))
		if err == nil {
			err = cmd.ParseFlags(args)
		}
		if err == nil {
			err = cmd.ValidateArgs(cmd.Flags().Args())
		}
		if err != nil {
			t.Errorf("%s: recsvc %s: %v", place, line[1], err)
		}
	}
	return len(lines)
}

func TestEveryCommandIsExplainedWithAnExample(t *testing.T) {
	for cmd := range commands(NewRoot()) {
		path := cmd.CommandPath()
		if cmd.Short == "" || len(cmd.Long) <= len(cmd.Short) {
			t.Errorf("%s needs a Short, and a Long that says more", path)
		}
		if !strings.Contains(cmd.Example, path) {
			t.Errorf("%s has no example of itself", path)
		}
		if checkCommandLines(t, "the help of "+path, cmd.Example) == 0 {
			t.Errorf("no example of %s could be checked", path)
		}
	}
}

func TestRootHelpGroupsItsCommands(t *testing.T) {
	for _, cmd := range NewRoot().Commands() {
		if cmd.GroupID == "" && cmd.Name() != "version" && cmd.Name() != "completion" {
			t.Errorf("%s is under no heading", cmd.Name())
		}
	}
}

func (c choice) names() (names []string) {
	for _, option := range c.options {
		names = append(names, option.name)
	}
	return names
}

func asStrings[T ~string](values []T) (texts []string) {
	for _, value := range values {
		texts = append(texts, string(value))
	}
	return texts
}

func helpOf(t *testing.T, cmd *cobra.Command) string {
	t.Helper()
	var help strings.Builder
	cmd.SetOut(&help)
	if err := cmd.Help(); err != nil {
		t.Fatal(err)
	}
	return help.String()
}

func TestHelpExplainsEveryNameThatAFlagTakes(t *testing.T) {
	policies, placements, allocations := asStrings(joint.Policies()), asStrings(catalog.Placements()), asStrings(catalog.Allocations())
	taken := map[string][]string{
		"policy": policies, "policies": policies, "model": models.Names(), "models": models.Names(),
		"placement": placements, "allocation": allocations,
	}
	for cmd := range commands(NewRoot()) {
		help := helpOf(t, cmd)
		for flag, names := range taken {
			for _, name := range names {
				if cmd.Flags().Lookup(flag) != nil && !strings.Contains(help, "\n  "+name+"   ") {
					t.Errorf("the help of %s does not explain --%s %s; add it to choices", cmd.CommandPath(), flag, name)
				}
			}
		}
	}
	for _, c := range choices {
		for _, name := range c.names() {
			if !slices.Contains(taken[c.flags[0]], name) {
				t.Errorf("the help explains --%s %s, which does not exist", c.flags[0], name)
			}
		}
	}
}

func TestHelpExplainsOnlyTheTermsThatItUses(t *testing.T) {
	fill, _, err := NewRoot().Find([]string{"fill"})
	if err != nil {
		t.Fatal(err)
	}
	_, explained, _ := strings.Cut(helpOf(t, fill), "\nTerms:\n")
	if !strings.Contains(explained, "one title at one resolution") || strings.Contains(explained, "tolerance") {
		t.Errorf("the help of fill explains:\n%s", explained)
	}
}
