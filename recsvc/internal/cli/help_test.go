package cli

import (
	"iter"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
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
