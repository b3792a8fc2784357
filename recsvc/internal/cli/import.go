package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import PATH...",
		Short: "Load your data files or access logs",
		Long: `Load titles, renditions, users, ratings, plays, views and sites into the data folder, which is
created if need be. Give files, folders, and zip or gzip archives in any order. Each file's kind
is recognised by its name or its header. An import is stored whole or not at all, and importing
the same files again changes nothing. Run refresh afterwards to plan for the new data.

With --access-log, the files are the logs of a site's nginx or Varnish. They are turned into
views, and into the cache's measured hit rate for each day. A line is matched to a title by
the renditions' urls or by --url, with which the logs need no catalog.`,
		Example: `  recsvc import --data mydata ml-latest-small.zip
  recsvc import --data mydata renditions.csv users.csv
  recsvc import --data mydata --dry-run --column movieId=anime_id --rating-scale 10 anime
  recsvc import --data mydata --site north --access-log access.log --access-log access.log.1.gz
  recsvc import --data mydata --access-log access.log --url '/vod/{id}/master.m3u8'`,
	}
	run := importRun{data: dataFlag(cmd)}
	asJSON := jsonFlag(cmd)
	readingFlags(cmd, &run.reading)
	cmd.Flags().BoolVar(&run.dryRun, "dry-run", false, "only report how each file would be read")
	flagOnly(cmd, "dry-run") // A setting that is meant for the fill must not stop imports.
	cmd.Flags().BoolVar(&run.skipBadRows, "skip-bad-rows", false, "import the good rows even if some are bad; the bad ones go to the --rejects file")
	cmd.Flags().StringVar(&run.rejectsPath, "rejects", "rejected-rows.csv", "`file` that receives the skipped rows")
	accessLogFlags(cmd, &run.logs)
	cmd.Args = func(cmd *cobra.Command, paths []string) error {
		if len(run.logs.Paths) > 0 {
			return nil
		}
		if run.logs.Site != "" {
			return errors.New("--site is only for --access-log")
		}
		if len(run.logs.Templates) > 0 {
			return errors.New("--url is only for --access-log")
		}
		return arguments("at least one file or folder", 1, -1)(cmd, paths)
	}
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if len(run.logs.Paths) > 0 {
			return run.importLogs(paths, *asJSON)
		}
		result, err := run.do(paths)
		if err != nil {
			return err
		}
		if run.dryRun {
			note(cmd, "this was a dry run, so nothing was stored")
			return show(cmd, *asJSON, result, result.FilesTable())
		}
		return show(cmd, *asJSON, result, result.Table())
	}
	return cmd
}

// readingFlags adds the flags that say how to read files.
func readingFlags(cmd *cobra.Command, r *ingest.Reading) {
	flags := cmd.Flags()
	flags.StringArrayVar(&r.Columns, "column", nil, "your name for a column, such as movieId=anime_id; give one such `pair` for each column, by repeating the flag or with commas")
	flags.StringVar(&r.Header, "header", "", "column `names` for files that have no header; an example is userId,movieId,rating")
	flags.StringVar(&r.RatingScale, "rating-scale", "", "`scale` of the ratings: 5, 10, 100 or thumbs; without the flag it is that of earlier imports, or is inferred")
	flags.StringVar(&r.DateOrder, "date-order", "", "`order` of dates like 7/9/2024: mdy or dmy; without the flag it is inferred")
	flagOnly(cmd, "header") // It describes one file, and no others.
}

// readingOptions is [ingest.Reading.Options], with errors that name the flag and not the parameter.
func readingOptions(r ingest.Reading) (loaders.Options, error) {
	options, err := r.Options()
	if bad, ok := errors.AsType[refusal.FieldError](err); ok {
		flag := "--" + strings.ReplaceAll(bad.Field, "_", "-")
		return options, errors.New(flag + strings.TrimPrefix(bad.Detail, bad.Field))
	}
	return options, cmp.Or(err, options.Check())
}

// importRun is what the flags of import say.
type importRun struct {
	data                *dataFolder
	reading             ingest.Reading
	dryRun, skipBadRows bool
	rejectsPath         string
	logs                accesslog.Import
}

func (run importRun) do(paths []string) (ingest.Result, error) {
	options, err := readingOptions(run.reading)
	switch {
	case err != nil:
		return ingest.Result{}, err
	case run.skipBadRows && run.dryRun:
		options.SkipBadRow = func(loaders.BadRow) error { return nil } // They are only counted.
	case run.skipBadRows:
		return run.importGoodRows(paths, options)
	}
	return run.importFiles(paths, options)
}

func (run importRun) importGoodRows(paths []string, options loaders.Options) (ingest.Result, error) {
	bad, err := newRejects(run.rejectsPath)
	if err != nil {
		return ingest.Result{}, err
	}
	defer bad.discard()
	options.SkipBadRow = bad.add
	result, err := run.importFiles(paths, options)
	if unkept := bad.keep(); unkept != nil {
		return result, cmp.Or(err, fmt.Errorf("the good rows are stored, but %s was not written: %w", run.rejectsPath, unkept))
	}
	if bad.rows > 0 {
		note(run.data.cmd, fmt.Sprintf("bad rows, which are listed in %s: %s", run.rejectsPath, table.Count(bad.rows)))
	}
	return result, err
}

func (run importRun) importFiles(paths []string, options loaders.Options) (result ingest.Result, err error) {
	if run.data.server != "" {
		return run.upload(paths, options.SkipBadRow)
	}
	open, read := store.CreateForImport, ingest.Files
	if run.dryRun {
		open, read = store.Open, ingest.DryRun
	}
	err = run.data.with(open, func(s *store.Store) error {
		result, err = readFiles(run.data.cmd, read, s, paths, options)
		return err
	})
	if run.dryRun && errors.Is(err, store.ErrNoStore) {
		return readFiles(run.data.cmd, read, nil, paths, options)
	}
	return result, err
}

// A fileReader is [ingest.Files] or [ingest.DryRun].
type fileReader func(context.Context, *store.Store, []string, loaders.Options) (ingest.Result, error)

// readFiles calls read with a progress bar, and tells what it found.
func readFiles(cmd *cobra.Command, read fileReader, s *store.Store, paths []string, options loaders.Options) (ingest.Result, error) {
	bar := newProgress(cmd, "importing", progressbar.OptionShowBytes(true))
	options.Progress = bar.set
	result, err := read(cmd.Context(), s, paths, options)
	bar.clear()
	if err == nil {
		tellOfImport(cmd, result)
	}
	return result, err
}

func tellOfImport(cmd *cobra.Command, result ingest.Result) {
	note(cmd, result.Notes()...)
	for _, text := range result.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", table.Escape(text))
	}
}
