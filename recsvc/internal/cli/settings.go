package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	configFlag = "config"
	// onlyAsFlag marks a flag that neither a variable nor the file may set.
	onlyAsFlag = "only-as-flag"
	// setFrom marks a flag with the variable, or the line of the file, that has set it.
	setFrom = "set-from"
)

// applySettings sets each flag that was not given from its variable, or else from the file.
func applySettings(cmd *cobra.Command) error {
	path, _ := cmd.Flags().GetString(configFlag) // Every command has it.
	file, err := readConfig(cmp.Or(path, os.Getenv(variable(configFlag))), cmd.Root())
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("data") && cmd.Flags().Lookup("server") != nil {
		flagOnly(cmd, "server") // A folder that is typed beats a server that is configured.
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Annotations[onlyAsFlag] != nil || flag.Name == "help" || flag.Name == "version" {
			return
		}
		value, source := os.Getenv(variable(flag.Name)), variable(flag.Name)
		subject := source
		if written, ok := file[flag.Name]; ok && value == "" {
			value, source = written.typedFor(flag), written.place
			subject = source + ": " + flag.Name
		}
		if value == "" {
			return
		}
		if bad := flag.Value.Set(value); bad != nil {
			err = cmp.Or(err, fmt.Errorf("%s: %w", subject, plainly(bad, flag)))
		}
		_ = cmd.Flags().SetAnnotation(flag.Name, setFrom, []string{source}) // The flag exists.
		flag.Changed = true
	})
	return err
}

// plainly rewords the errors of pflag's own kinds of value, which name a function of Go.
func plainly(err error, flag *pflag.Flag) error {
	bad, ok := errors.AsType[*strconv.NumError](err)
	switch {
	case !ok:
		return err
	case flag.Value.Type() == "bool":
		return fmt.Errorf("%q is neither true nor false", bad.Num)
	}
	return fmt.Errorf("%q is not a whole number from 0 to 2^64-1", bad.Num)
}

// withSource begins a command's refusal of a setting with the variable or the line that gave it, if one did.
func withSource(cmd *cobra.Command, err error) error {
	name := ""
	if rest, namesFlag := strings.CutPrefix(err.Error(), "--"); namesFlag {
		name, _, _ = strings.Cut(rest, " ")
	} else if bad, ok := errors.AsType[refusal.FieldError](err); ok {
		name = flagOfField.Replace(bad.Field)
	}
	if flag := cmd.Flags().Lookup(name); flag != nil && flag.Annotations[setFrom] != nil {
		return fmt.Errorf("%s: %w", flag.Annotations[setFrom][0], err)
	}
	return err
}

// flagOfField turns the name that a setting has in JSON into that of its flag.
var flagOfField = strings.NewReplacer("_bytes_per_second", "", "_bytes", "", "_seconds", "", "headers", "header", "_", "-")

func variable(flag string) string {
	return "RECSVC_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// flagOnly keeps variables and the file from setting these flags.
func flagOnly(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Annotations = map[string][]string{onlyAsFlag: {"true"}}
	}
}
