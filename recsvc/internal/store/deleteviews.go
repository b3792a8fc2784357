package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// ViewsSelection names rows of views. A field that is not set does not narrow it.
type ViewsSelection struct {
	TitleID string `json:"title_id,omitempty"`
	// From and To are the first and the last day.
	From catalog.Day `json:"from,omitzero"`
	To   catalog.Day `json:"to,omitzero"`
}

func (s ViewsSelection) holds(v catalog.Views) bool {
	return (s.TitleID == "" || v.TitleID == s.TitleID) && v.Day >= s.From && (s.To == 0 || v.Day <= s.To)
}

// deleteViews returns how many rows it deleted. It writes a new generation, as an
// import does, since one day's rows can be in more records than a transaction holds.
func (s *Store) deleteViews(ctx context.Context, tenant string, selection ViewsSelection) (int, error) {
	deletion := viewsDeletion{tenant: tenant, selection: selection}
	step := rewriting(viewsCollection{}, deletion.revise)
	err := s.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		err := step(ctx, reader, batch, &next)
		return next, err
	})
	if err != nil {
		return 0, fmt.Errorf("deleting views: %w", err)
	}
	return deletion.deleted, nil
}

type viewsDeletion struct {
	tenant    string // if set, only its titles lose rows
	selection ViewsSelection

	codec   seriesCodec
	deleted int
}

// revise reads every title's rows, since the last day that has views may change.
func (d *viewsDeletion) revise(ctx context.Context, views *revision) error {
	var lastDay catalog.Day
	err := views.reader.EachViews(ctx, func(titleID string, rows []catalog.Views) error {
		kept, err := d.deleteFrom(ctx, views, titleID, rows)
		if len(kept) > 0 {
			lastDay = max(lastDay, kept[len(kept)-1].Day)
		}
		return err
	})
	if err != nil {
		return err
	}
	return views.edit(ctx, wholeID, func([]byte) ([]byte, error) {
		if lastDay == 0 {
			return nil, nil
		}
		return binary.AppendUvarint(nil, uint64(lastDay)), nil
	})
}

// deleteFrom edits one title's record, and returns the rows that stay.
func (d *viewsDeletion) deleteFrom(ctx context.Context, views *revision, titleID string, rows []catalog.Views) ([]catalog.Views, error) {
	if !slices.ContainsFunc(rows, d.selection.holds) {
		return rows, nil
	}
	if d.tenant != "" {
		title, found, err := views.reader.Title(titleID)
		if err != nil || !found || title.Tenant != d.tenant {
			return rows, err
		}
	}
	kept := slices.DeleteFunc(rows, d.selection.holds)
	d.deleted += len(rows) - len(kept)
	return kept, views.edit(ctx, titleID, func([]byte) ([]byte, error) { return d.codec.encode(nil, kept), nil })
}
