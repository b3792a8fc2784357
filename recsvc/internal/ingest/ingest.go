// Package ingest imports users' files into a store, whole or not at all.
package ingest

import (
	"context"
	"fmt"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Result says what an import read and what it changed.
type Result struct {
	loaders.Summary
	store.Changes
}

// Files imports files, folders and archives. If it fails, the store stays as it was.
func Files(ctx context.Context, s *store.Store, paths []string, opts loaders.Options) (result Result, err error) {
	staged := s.NewImport()
	sink := loaders.Sink{Title: staged.Title, Rendition: staged.Rendition, User: staged.User, Rating: staged.Rating}
	if result.Summary, err = loaders.Load(ctx, paths, sink, opts); err != nil {
		return result, InputError{err}
	}
	result.Changes, err = staged.Commit(ctx)
	return result, err
}

// Notes returns what the user should know beside the counts, one line each.
func (r Result) Notes() (notes []string) {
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

// Table returns the counts of each kind of record that was read.
func (r Result) Table() table.Table {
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
