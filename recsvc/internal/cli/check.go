package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// checkResult is what `check --json` prints, whether or not the check passes.
type checkResult struct {
	Path  string `json:"path"`
	Sound bool   `json:"sound"`
	store.Checked
	Error  string            `json:"error,omitempty"`
	Damage store.DamageError `json:"damage,omitzero"`
}

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [PATH]",
		Short: "Verify a data folder or a backup",
		Long: `Read all of a data folder or a backup, and exit with 1 if it is damaged. Nothing is changed.
With --server, the server verifies its own data and sends a backup, which is verified too and
then discarded.`,
		Example: "  recsvc check --data mydata\n  recsvc check monday.backup",
		Args:    arguments("at most one backup file or data folder", 0, 1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		result, err := data.check(args)
		result.Sound = err == nil
		if err != nil {
			result.Error = err.Error()
			result.Damage, _ = errors.AsType[store.DamageError](err)
		}
		if *asJSON {
			return errors.Join(err, writeJSON(cmd.OutOrStdout(), result))
		}
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s is sound: format %d, with %s bytes of records.\n", result.Path, result.Format, table.Count(int(result.Bytes)))
		}
		return err
	}
	return cmd
}

// check verifies the path among args, or else what the flags name.
func (d *dataFolder) check(args []string) (result checkResult, err error) {
	switch {
	case len(args) > 0:
		result.Path = args[0]
	case d.server == "":
		result.Path = d.path
	default:
		server, err := d.remote()
		if err != nil {
			return result, err
		}
		result.Path = d.server
		result.Checked, err = verifyWhileWriting(d.cmd.Context(), server.backUp)
		return result, err
	}
	result.Checked, err = checkPath(d.cmd.Context(), result.Path)
	return result, d.withRemedy(err)
}

func checkPath(ctx context.Context, path string) (store.Checked, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return store.CheckFolder(ctx, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return store.Checked{}, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	checked, err := store.CheckBackup(ctx, file)
	if err != nil {
		return checked, fmt.Errorf("%s: %w", path, err)
	}
	return checked, nil
}
