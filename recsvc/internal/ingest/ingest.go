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
	// UserIDs is [store.Import.UserIDs].
	UserIDs []string `json:"-"`
	// DryRun says that nothing was stored. The counts of Changes are then 0.
	DryRun bool `json:"dry_run,omitempty"`
	// NewScale is set if the import changes the scale on which later files of ratings are read.
	NewScale loaders.RatingScale `json:"new_rating_scale,omitempty"`
	// NoCatalog says that there are ratings or plays, and no titles in the files or in the store.
	NoCatalog bool `json:"no_catalog,omitempty"`
	// Warnings tell of data that is valid and would still ruin a plan.
	Warnings []string `json:"warnings,omitempty"`
}

// Files imports files, folders and archives. If it fails, the store stays as it was.
func Files(ctx context.Context, s *store.Store, paths []string, opts loaders.Options) (result Result, err error) {
	staged := s.NewImport()
	if result, err = read(ctx, s, paths, staged.Sink(), opts); err != nil {
		return result, err
	}
	staged.RememberScale(result.NewScale)
	result.Changes, err = staged.Commit(ctx)
	result.UserIDs = staged.UserIDs()
	return result, BlameFiles(err)
}

// read loads files into sink on the store's scale, and compares their ids with the catalog's.
// s is nil if there is no store yet. An error of the files or of the sink is an [InputError].
func read(ctx context.Context, s *store.Store, paths []string, sink loaders.Sink, opts loaders.Options) (result Result, err error) {
	if opts.UsualScale, err = storedScale(s); err != nil {
		return result, err
	}
	ids := newIDCheck()
	if result.Summary, err = loaders.Load(ctx, paths, ids.watch(sink), opts); err != nil {
		return result, InputError{err}
	}
	result.NewScale = newScale(result.Files, opts)
	err = ids.report(ctx, s, &result)
	return result, err
}

// BlameFiles turns a store's refusal of an import's rows into an [InputError].
func BlameFiles(err error) error {
	if store.Refused(err) {
		return InputError{err}
	}
	return err
}

// mostSkipsNamed keeps a folder of other files, such as video, from burying the other notes.
const mostSkipsNamed = 20

// Notes returns what the user should know beside the counts, one line each.
func (r Result) Notes() (notes []string) {
	for _, file := range r.Files {
		for _, text := range file.Notes {
			notes = append(notes, file.Path+": "+text)
		}
	}
	named := r.Skipped[:min(len(r.Skipped), mostSkipsNamed)]
	for _, skip := range named {
		notes = append(notes, fmt.Sprintf("skipped %s: %s", skip.Path, skip.Reason))
	}
	counted := func(what string, count int) {
		if count > 0 {
			notes = append(notes, what+": "+table.Count(count))
		}
	}
	counted("further files that were skipped, which --json lists", len(r.Skipped)-len(named))
	if r.NewScale != "" {
		notes = append(notes, r.scaleNote())
	}
	if r.NoCatalog {
		notes = append(notes, "there is no catalog, so a refresh takes its titles from the ids that were rated or played; import movies.csv for names and genres")
	} else {
		counted("ratings of unknown titles, which take effect once those are imported", r.RatingsOfUnknownTitles)
		counted("plays of unknown titles, which take effect once those are imported", r.PlaysOfUnknownTitles)
	}
	counted("renditions of unknown titles, which take effect once those are imported", r.RenditionsOfUnknownTitles)
	counted("unknown titles with views, which take effect once those are imported", r.UnknownTitlesWithViews)
	counted("rows of views added to another of the same title, date, region and resolution", r.Views.Summed)
	counted("sites removed, since the new description lacks them", r.SitesRemoved)
	return notes
}

// Table returns the counts of each kind of record that was read.
func (r Result) Table() table.Table {
	t := table.Table{Columns: []string{"kind", "read", "added", "replaced", "unchanged", "superseded"}}
	for _, kind := range store.Kinds() {
		if c := kind.Count(r.Changes); c.Read > 0 {
			t.Add(kind.Name, table.Count(c.Read), table.Count(c.Added), table.Count(c.Replaced), table.Count(c.Unchanged), table.Count(c.Superseded))
		}
	}
	return t
}
