package cli

import (
	"fmt"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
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
			return show(cmd, *asJSON, result, result.table())
		})
	}
	return cmd
}

type importResult struct {
	loaders.Summary
	store.Changes
}

func importFiles(cmd *cobra.Command, s *store.Store, paths []string) (result importResult, err error) {
	bar := newProgress(cmd, "importing", progressbar.OptionShowBytes(true))
	staged := s.NewImport()
	sink := loaders.Sink{Title: staged.Title, Rendition: staged.Rendition, User: staged.User, Rating: staged.Rating}
	result.Summary, err = loaders.Load(cmd.Context(), paths, sink, loaders.Options{Progress: bar.set})
	bar.clear()
	if err != nil {
		return result, err
	}
	if result.Changes, err = staged.Commit(cmd.Context()); err != nil {
		return result, err
	}
	note(cmd, result.notes()...)
	return result, nil
}

func (r importResult) notes() (notes []string) {
	for _, file := range r.Files {
		for _, text := range file.Notes {
			notes = append(notes, file.Path+": "+text)
		}
	}
	for _, skip := range r.Skipped {
		notes = append(notes, fmt.Sprintf("skipped %s: %s", skip.Path, skip.Reason))
	}
	unknown := func(kind string, count int) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s of unknown titles, which take effect once those are imported: %s", kind, table.Count(count)))
		}
	}
	unknown("ratings", r.RatingsOfUnknownTitles)
	unknown("renditions", r.RenditionsOfUnknownTitles)
	return notes
}

func (r importResult) table() table.Table {
	t := table.Table{Columns: []string{"kind", "read", "added", "replaced", "unchanged", "superseded"}}
	add := func(kind string, c store.Count) {
		if c.Read > 0 {
			t.Add(kind, table.Count(c.Read), table.Count(c.Added), table.Count(c.Replaced), table.Count(c.Unchanged), table.Count(c.Superseded))
		}
	}
	add("titles", r.Titles)
	add("renditions", r.Renditions)
	add("users", r.Users)
	add("ratings", r.Ratings)
	return t
}
