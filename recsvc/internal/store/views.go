package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
)

// ErrTooManyViews reports rows that are valid one by one, and not once they are added up.
var ErrTooManyViews = errors.New("the rows add up to too many")

// viewsCollection keeps all of a title's views in one record: see [seriesCodec].
type viewsCollection struct{}

const viewsSpace space = 'v'

func (h head) views() generation { return generation{viewsSpace, h.Views} }

func (viewsCollection) space() space                              { return viewsSpace }
func (viewsCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Views, &n.Views }
func (viewsCollection) keyedByUser() bool                         { return false }

func (c viewsCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	staged := new(stagedViews)
	sink.Views = func(v catalog.Views) error {
		staged.add(v)
		return nil
	}
	return rewriting(c, func(ctx context.Context, views *revision) error { return im.mergeViews(ctx, staged, views) })
}

func (viewsCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Views == nil {
		return nil
	}
	return r.EachViews(ctx, func(_ string, rows []catalog.Views) error {
		for _, v := range rows {
			if err := sink.Views(v); err != nil {
				return err
			}
		}
		return nil
	})
}

func (viewsCollection) action(c Change) *action {
	if c.DeleteViews != nil {
		return &action{apply: func(ctx context.Context, s *Store) (Outcome, error) {
			deleted, err := s.deleteViews(ctx, c.Tenant, *c.DeleteViews)
			return Outcome{ViewsDeleted: deleted}, err
		}}
	}
	if c.AddViews == nil {
		return nil
	}
	return &action{apply: func(ctx context.Context, s *Store) (Outcome, error) {
		count, err := s.addViews(ctx, c.AddViews)
		return Outcome{Views: count}, err
	}}
}

// stagedViews holds views in about seven bytes a row.
type stagedViews struct {
	titles, regions interner
	rows            [][]byte // by title number, as appendRow writes them
	read            int
	lastDay         catalog.Day
	// addsToStored has a row added to the stored one of the same key, which it otherwise replaces.
	addsToStored bool

	folded  int             // the rows that [stagedViews.foldIfFull] has added to others
	buffer  []catalog.Views // reused from fold to fold
	refused error           // the first sum that a fold found too large
}

func (s *stagedViews) add(v catalog.Views) {
	title := s.titles.number(v.TitleID)
	if int(title) == len(s.rows) {
		s.rows = append(s.rows, nil)
	}
	s.foldIfFull(int(title))
	s.rows[title] = appendRow(s.rows[title], v.Day, int(s.regions.number(v.Region)), v)
	s.read, s.lastDay = s.read+1, max(s.lastDay, v.Day)
}

// series returns a title's rows in order, with those of the same key added up, and how many were read.
func (s *stagedViews) series(buffer []catalog.Views, title int) (rows []catalog.Views, read int, err error) {
	all := buffer[:0]
	for staged := s.rows[title]; len(staged) > 0; {
		v, region, rest, _ := cutRow(staged) // add wrote it whole.
		v.TitleID, v.Region = s.titles.ids[title], s.regions.ids[region]
		all, staged = append(all, v), rest
	}
	slices.SortFunc(all, compareViews)
	rows = all[:1]
	for _, v := range all[1:] {
		last := &rows[len(rows)-1]
		if compareViews(*last, v) != 0 {
			rows = append(rows, v)
		} else if last.Count += v.Count; last.Check() != nil {
			return nil, 0, fmt.Errorf("on %s in %q %w: %w", v.Day, v.Region, ErrTooManyViews, last.Check())
		}
	}
	return rows, len(all), nil
}

// An editor replaces a record by what change makes of it; stored is nil if there is none.
type editor func(id string, change func(stored []byte) ([]byte, error)) error

// merge lays the staged rows over the stored ones.
func (s *stagedViews) merge(edit editor) (Count, error) {
	var (
		codec                seriesCodec
		older, newer, merged []catalog.Views
		record               []byte
	)
	if s.refused != nil {
		return Count{}, s.refused
	}
	count := Count{Read: s.read, Summed: s.folded}
	for title, id := range s.titles.ids {
		err := edit(id, func(stored []byte) (_ []byte, err error) {
			var read int
			if newer, read, err = s.series(newer, title); err != nil {
				return nil, err
			}
			count.Summed += read - len(newer)
			if older, err = codec.decode(older[:0], id, stored); err == nil && s.addsToStored {
				err = addStored(newer, older)
			}
			merged = overlay(merged[:0], older, newer, &count)
			record = codec.encode(record[:0], merged)
			return record, err
		})
		if err != nil {
			return Count{}, fmt.Errorf("views of title %q: %w", id, err)
		}
	}
	if s.read == 0 {
		return count, nil
	}
	return count, edit(wholeID, func(stored []byte) ([]byte, error) {
		day, _ := binary.Uvarint(stored)
		return binary.AppendUvarint(nil, max(day, uint64(s.lastDay))), nil
	})
}

// addStored adds to each row the count of the stored one with the same key.
func addStored(rows, stored []catalog.Views) error {
	for i, v := range rows {
		if j, found := slices.BinarySearchFunc(stored, v, compareViews); found {
			rows[i].Count += stored[j].Count
		}
		if err := rows[i].Check(); err != nil {
			return fmt.Errorf("on %s in %q %w: %w", v.Day, v.Region, ErrTooManyViews, err)
		}
	}
	return nil
}

// Views adds a row of views. It replaces a stored row of the same title, day,
// region and resolution; such rows within one import are added up.
func (im *Import) Views(v catalog.Views) error {
	if im.ended {
		return errCommitted
	}
	return im.sink.Views(v)
}

func (im *Import) mergeViews(ctx context.Context, staged *stagedViews, views *revision) (err error) {
	im.changes.Views, err = staged.merge(func(id string, change func([]byte) ([]byte, error)) error {
		return views.edit(ctx, id, change)
	})
	if err != nil {
		return err
	}
	for _, id := range staged.titles.ids {
		if known, err := im.knowsTitle(generationRecords{views.reader, views.reader.head.titles()}, id); err != nil {
			return err
		} else if !known {
			im.changes.UnknownTitlesWithViews++
		}
	}
	return nil
}

// addViews rewrites only its titles' records, unless those are too much for one transaction.
func (s *Store) addViews(ctx context.Context, views []catalog.Views) (count Count, err error) {
	var staged stagedViews
	for _, v := range views {
		staged.add(v)
	}
	err = s.write(ctx, func(d *draft) (err error) {
		count, err = staged.merge(func(id string, change func([]byte) ([]byte, error)) error {
			return d.edit(d.reader.head.views(), id, change)
		})
		return err
	})
	if errors.Is(err, errTooLarge) {
		return s.importViews(ctx, views)
	} else if err != nil {
		return Count{}, fmt.Errorf("storing views: %w", err)
	}
	return count, nil
}

func (s *Store) importViews(ctx context.Context, views []catalog.Views) (Count, error) {
	im := s.NewImport()
	for _, v := range views {
		if err := im.Views(v); err != nil {
			return Count{}, err
		}
	}
	changes, err := im.Commit(ctx)
	return changes.Views, err
}

// EachViews calls visit with each title that has views, in the catalog or not, and
// stops at the first error. The rows are in order of day, region and resolution,
// and are only lent.
func (r *Reader) EachViews(ctx context.Context, visit func(titleID string, views []catalog.Views) error) error {
	var codec seriesCodec
	var rows []catalog.Views
	return r.each(ctx, r.head.views(), func(id string, record []byte) (err error) {
		if id == wholeID {
			return nil
		}
		if rows, err = codec.decode(rows[:0], id, record); err != nil {
			return fmt.Errorf("reading the views of title %q: %w", id, err)
		}
		return visit(id, rows)
	})
}

// LastViewDay returns the latest day that has a row of views, and whether any has.
func (r *Reader) LastViewDay() (day catalog.Day, found bool, err error) {
	found, err = r.get(r.head.views().key(wholeID), func(record []byte) error {
		number, n := binary.Uvarint(record)
		if day = catalog.Day(number); n <= 0 {
			return errDamaged
		}
		return nil
	})
	if err != nil {
		return 0, false, fmt.Errorf("reading the last day with views: %w", err)
	}
	return day, found, nil
}
