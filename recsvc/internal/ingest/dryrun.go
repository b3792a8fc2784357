package ingest

import (
	"context"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// DryRun reads and checks files as [Files] does, and stores nothing. s is nil if there is no store yet.
func DryRun(ctx context.Context, s *store.Store, paths []string, opts loaders.Options) (Result, error) {
	discard := store.PackingSink(func([]byte) error { return nil }) // It takes every kind that an import does.
	discard.Rating = func(profiles.Rating) error { return nil }
	discard.Play = func(profiles.Play) error { return nil }
	discard.Views = func(catalog.Views) error { return nil }
	result, err := read(ctx, s, paths, discard, opts)
	result.DryRun = true
	return result, err
}

// FilesTable says how each file was read.
func (r Result) FilesTable() table.Table {
	t := table.Table{Columns: []string{"file", "kind", "rows", "bad rows", "scale", "dates", "columns"}}
	for _, file := range r.Files {
		rows, badRows := table.Count(file.Rows), table.Count(file.Rejected)
		t.Add(file.Path, file.Kind, rows, badRows, string(file.RatingScale), string(file.DateOrder), describeColumns(file.Columns))
	}
	return t
}

// describeColumns gives our name of each column, and then the file's other name or, without a header, its place.
func describeColumns(origins []loaders.Origin) string {
	texts := make([]string, len(origins))
	for i, origin := range origins {
		switch origin.Name {
		case origin.Column:
			texts[i] = origin.Column
		case "":
			texts[i] = fmt.Sprintf("%s=#%d", origin.Column, origin.Number)
		default:
			texts[i] = origin.Column + "=" + origin.Name
		}
	}
	return strings.Join(texts, ", ")
}
