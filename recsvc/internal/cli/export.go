package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/export"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export FOLDER",
		Short: "Write the data as files that import reads back",
		Long: `Write movies.csv, renditions.csv, users.csv and ratings.csv into a folder, which is created if
need be. If the data has plays, views, imported access logs or sites, it also writes plays.csv,
views.csv, traffic.csv or sites.yaml. It never replaces a file. Plans are not exported; "recsvc
backup" keeps those too.`,
		Example: `  recsvc export --data mydata exported`,
		Args:    arguments("one folder to write to", 1, 1),
	}
	data, asJSON := dataFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return data.with(store.Open, func(s *store.Store) error {
			files, err := exportTo(cmd.Context(), s, args[0])
			if err != nil {
				return err
			}
			t := table.Table{Columns: []string{"file", "rows"}}
			for _, f := range files {
				t.Add(filepath.Join(args[0], f.Name), table.Count(f.Rows))
			}
			return show(cmd, *asJSON, files, t)
		})
	}
	return cmd
}

// exportTo gives the files their names only once all of them are whole.
func exportTo(ctx context.Context, s *store.Store, folder string) ([]export.File, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	reader := s.NewReader()
	defer reader.Close()
	var drafts []*draft
	defer func() {
		for _, d := range drafts {
			d.discard()
		}
	}()
	files, err := export.Write(ctx, reader, func(name string) (io.Writer, error) {
		path := filepath.Join(folder, name)
		if _, err := os.Lstat(path); err == nil {
			return nil, fmt.Errorf("%s exists already; export to another folder, or remove it", path)
		}
		d, err := newDraft(path)
		if err == nil {
			drafts = append(drafts, d)
		}
		return d, err
	})
	for _, d := range drafts {
		if err == nil {
			err = d.commit()
		}
	}
	return files, err
}
