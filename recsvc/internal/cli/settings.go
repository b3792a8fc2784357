package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

const (
	configFlag    = "config"
	defaultConfig = "recsvc.yaml"
	// onlyAsFlag marks a flag that neither a variable nor the file may set.
	onlyAsFlag = "only-as-flag"
)

// applySettings sets each flag that was not given from its variable, or else from the file.
func applySettings(cmd *cobra.Command) error {
	path, _ := cmd.Flags().GetString(configFlag) // Every command has it.
	file, path, err := readConfig(cmp.Or(path, os.Getenv(variable(configFlag))), cmd.Root())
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
		if value == "" {
			value, source = file[flag.Name], path+": "+flag.Name
		}
		if value == "" {
			return
		}
		if bad := flag.Value.Set(value); bad != nil {
			err = cmp.Or(err, fmt.Errorf("%s: %w", source, bad))
		}
		flag.Changed = true
	})
	return err
}

func variable(flag string) string {
	return "RECSVC_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// readConfig returns a file's settings by flag, as they would be typed, and the file's name.
func readConfig(path string, root *cobra.Command) (settings map[string]string, name string, err error) {
	v := viper.New()
	name = cmp.Or(path, defaultConfig)
	v.SetConfigFile(name)
	v.SetConfigType("yaml")
	if err := v.ReadInConfig(); errors.Is(err, fs.ErrNotExist) && path == "" {
		return nil, name, nil
	} else if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, name, fmt.Errorf("cannot read %s: %w", name, cause.Err)
	} else if err != nil {
		return nil, name, fmt.Errorf("%s: %s", name, strings.Join(strings.Fields(err.Error()), " "))
	}
	settings = map[string]string{}
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		flag := strings.ReplaceAll(key, "_", "-")
		if !hasFlag(root, flag) {
			return nil, name, fmt.Errorf("%s: %q is not the name of any command's flag", name, key)
		}
		if settings[flag] = v.GetString(key); settings[flag] == "" {
			settings[flag] = strings.Join(v.GetStringSlice(key), ",")
		}
	}
	return settings, name, nil
}

func hasFlag(cmd *cobra.Command, name string) bool {
	return cmd.Flags().Lookup(name) != nil || slices.ContainsFunc(cmd.Commands(), func(sub *cobra.Command) bool { return hasFlag(sub, name) })
}

// flagOnly keeps variables and the file from setting these flags.
func flagOnly(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Annotations = map[string][]string{onlyAsFlag: {"true"}}
	}
}
