package cli

import (
	"cmp"
	"fmt"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import PATH...",
		Short: "Load titles, renditions, users, ratings, views and sites",
		Long: `Load files, folders, and zip and gzip archives, in any order. A file's kind is
told by its name or its header. An import is stored whole or not at all, and
importing the same files again changes nothing.`,
		Example: `  recsvc import --data mydata ml-latest-small.zip
  recsvc import --data mydata renditions.csv users.csv`,
		Args: arguments("at least one file or folder", 1, -1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	skip := cmd.Flags().Bool("skip-bad-rows", false, "import the good rows, and write the bad ones to the --rejects file")
	rejectsPath := cmd.Flags().String("rejects", "rejected-rows.csv", "the `file` that --skip-bad-rows writes")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		run := func(skip func(loaders.BadRow) error) (ingest.Result, error) { return data.importFiles(paths, skip) }
		var result ingest.Result
		var err error
		if *skip {
			result, err = importGoodRows(cmd, *rejectsPath, run)
		} else {
			result, err = run(nil)
		}
		if err != nil {
			return err
		}
		return show(cmd, *asJSON, result, result.Table())
	}
	return cmd
}

func (d *dataFolder) importFiles(paths []string, skip func(loaders.BadRow) error) (result ingest.Result, err error) {
	if d.server != "" {
		r, err := d.remote()
		if err != nil {
			return result, err
		}
		return r.importFiles(paths, skip)
	}
	err = d.with(store.Create, func(s *store.Store) error {
		result, err = importFiles(d.cmd, s, paths, skip)
		return err
	})
	return result, err
}

func importGoodRows(cmd *cobra.Command, rejectsPath string, run func(skip func(loaders.BadRow) error) (ingest.Result, error)) (ingest.Result, error) {
	bad, err := newRejects(rejectsPath)
	if err != nil {
		return ingest.Result{}, err
	}
	defer bad.discard()
	result, err := run(bad.add)
	if unkept := bad.keep(); unkept != nil {
		return result, cmp.Or(err, fmt.Errorf("the good rows are stored, but %s was not written: %w", rejectsPath, unkept))
	}
	if bad.rows > 0 {
		note(cmd, fmt.Sprintf("bad rows, which are listed in %s: %s", rejectsPath, table.Count(bad.rows)))
	}
	return result, err
}

// importFiles fails at a bad row, unless skip is given to receive it.
func importFiles(cmd *cobra.Command, s *store.Store, paths []string, skip func(loaders.BadRow) error) (ingest.Result, error) {
	bar := newProgress(cmd, "importing", progressbar.OptionShowBytes(true))
	result, err := ingest.Files(cmd.Context(), s, paths, loaders.Options{Progress: bar.set, SkipBadRow: skip})
	bar.clear()
	if err == nil {
		note(cmd, result.Notes()...)
	}
	return result, err
}
