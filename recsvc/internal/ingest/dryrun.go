package ingest

import (
	"context"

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
	discard.Views = func(catalog.Views) error { return nil }
	result, err := read(ctx, s, paths, discard, opts)
	result.DryRun = true
	return result, err
}

// FilesTable says how each file was read.
func (r Result) FilesTable() table.Table {
	t := table.Table{Columns: []string{"file", "kind", "rows", "bad rows", "scale"}}
	for _, file := range r.Files {
		t.Add(file.Path, file.Kind, table.Count(file.Rows), table.Count(file.Rejected), string(file.RatingScale))
	}
	return t
}
