package cli

import (
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import PATH...",
		Short: "Load titles, ratings, renditions and users",
		Long: `Load files, folders, and zip and gzip archives, in any order. A file's kind is
told by its name or its header. An import is stored whole or not at all, and
importing the same files again changes nothing.`,
		Example: `  recsvc import --data mydata ml-latest-small.zip
  recsvc import --data mydata renditions.csv users.csv`,
		Args: arguments("at least one file or folder", 1, -1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		return data.with(store.Create, func(s *store.Store) error {
			result, err := importFiles(cmd, s, paths)
			if err != nil {
				return err
			}
			return show(cmd, *asJSON, result, result.Table())
		})
	}
	return cmd
}

func importFiles(cmd *cobra.Command, s *store.Store, paths []string) (ingest.Result, error) {
	bar := newProgress(cmd, "importing", progressbar.OptionShowBytes(true))
	result, err := ingest.Files(cmd.Context(), s, paths, loaders.Options{Progress: bar.set})
	bar.clear()
	if err == nil {
		note(cmd, result.Notes()...)
	}
	return result, err
}
