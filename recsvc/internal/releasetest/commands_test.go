package releasetest

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/recsvc/internal/cli"
)

// A releasedFlag is one flag of one command.
type releasedFlag struct {
	Name    string   `json:"name"`
	Aliases []string `json:"aliases"`
	flagContract
}

// A flagContract is what a script relies on, besides the flag's name.
type flagContract struct {
	Shorthand string `json:"shorthand"`
	Type      string `json:"type"`
	Default   string `json:"default"`
	// Bare is the value of a flag that is given without one.
	Bare string `json:"bare"`
}

func TestCommandsAndFlagsRemain(t *testing.T) {
	root := cli.NewRoot()
	root.InitDefaultHelpCmd()
	for commandLine, flags := range readJSON[map[string][]releasedFlag](t, "commands.json") {
		t.Run(commandLine, func(t *testing.T) {
			command, unknown, err := root.Find(strings.Fields(commandLine)[1:])
			if err != nil || len(unknown) > 0 {
				t.Fatal("the command is gone")
			}
			checkFlags(t, command, flags)
		})
	}
}

func checkFlags(t *testing.T, command *cobra.Command, released []releasedFlag) {
	// Cobra adds these, and the flags of the command's parents, only when it runs the command.
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()

	for _, want := range released {
		flag := command.Flags().Lookup(want.Name)
		if flag == nil {
			t.Errorf("--%s is gone", want.Name)
			continue
		}
		got := flagContract{Shorthand: flag.Shorthand, Type: flag.Value.Type(), Default: flag.DefValue, Bare: flag.NoOptDefVal}
		if want.Shorthand == "" {
			got.Shorthand = "" // A flag may gain one.
		}
		if got != want.flagContract {
			t.Errorf("--%s is %+v, and was %+v", want.Name, got, want.flagContract)
		}
		for _, alias := range want.Aliases {
			if command.Flags().Lookup(alias) != flag {
				t.Errorf("--%s no longer stands for --%s", alias, want.Name)
			}
		}
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			t.Errorf("--%s is required, and in the release no flag was", flag.Name)
		}
	})
}
