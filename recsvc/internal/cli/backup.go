package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the data and the plans to one file",
		Long: `Write all the data and the kept plans, as they are at one moment, to a file that only you can
read. An earlier file of that name is replaced only once the new one has been verified. To back
up a running server, give --server and an admin key.`,
		Example: "  recsvc backup --data mydata monday.backup",
		Args:    arguments("one file to write", 1, 1),
	}
	data := dataFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return writeBackup(cmd.Context(), args[0], func(w io.Writer) error {
			_, err := ask(data,
				func(r remote) (struct{}, error) { return struct{}{}, r.backUp(w) },
				func(s *store.Store) (struct{}, error) { return struct{}{}, s.Backup(cmd.Context(), w) })
			return err
		})
	}
	return cmd
}

// writeBackup keeps an earlier file at path unless backup succeeds, and what it wrote is verified.
func writeBackup(ctx context.Context, path string, backup func(io.Writer) error) error {
	out, err := newDraft(path)
	if err != nil {
		return err
	}
	defer out.discard()
	if out.path != "" { // It holds what the data folder does, and is as private.
		if err := out.file.Chmod(0o600); err != nil {
			return err
		}
	}
	_, err = verifyWhileWriting(ctx, func(verifier io.Writer) error { return backup(io.MultiWriter(verifier, out)) })
	if err != nil {
		return fmt.Errorf("%w; %s was not written", err, path)
	}
	return out.commit()
}

// verifyWhileWriting checks what backup writes, and stops it at the first fault.
func verifyWhileWriting(ctx context.Context, backup func(io.Writer) error) (store.Checked, error) {
	reader, writer := io.Pipe()
	var writing sync.WaitGroup
	writing.Go(func() { writer.CloseWithError(backup(writer)) })
	checked, err := store.CheckBackup(ctx, reader)
	reader.CloseWithError(err)
	writing.Wait()
	return checked, err
}

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a data folder from a backup",
		Long: `Restore a file that "recsvc backup" wrote into a new or empty data folder. A backup that is cut
short, damaged or from a newer recsvc is refused, and leaves nothing behind.`,
		Example: "  recsvc restore --data restored monday.backup",
		Args:    arguments("one backup file", 1, 1),
	}
	data := folderFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // It was only read.
		if err := store.Restore(cmd.Context(), data.path, file); err != nil {
			return fmt.Errorf("restoring %s: %w", args[0], err)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Restored %s into %s.\n", args[0], data.path)
		return nil
	}
	return cmd
}
