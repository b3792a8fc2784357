// Package export writes a store's records as files that an import reads back
// to the same data.
package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// File is a file that was written.
type File struct {
	Name string `json:"name"`
	Rows int64  `json:"rows"`
}

// Write writes what a reader sees as a file for each kind of record, in memory that
// does not grow with their size. It finishes each before it calls create for the next,
// as a zip archive needs.
func Write(ctx context.Context, reader *store.Reader, create func(name string) (io.Writer, error)) ([]File, error) {
	var files []File
	for _, kind := range store.Kinds() {
		f, known := formats[kind.Name]
		if !known {
			return nil, fmt.Errorf("an export has no file for %s", kind.Name)
		}
		if wanted, err := f.wanted(reader); err != nil {
			return nil, err
		} else if !wanted {
			continue
		}
		w, err := create(f.name)
		if err != nil {
			return nil, err
		}
		rows, err := f.write(ctx, reader, w)
		if err != nil {
			return nil, fmt.Errorf("writing %s: %w", f.name, err)
		}
		files = append(files, File{Name: f.name, Rows: rows})
	}
	return files, nil
}

// A format is the file that holds one kind of record.
type format struct {
	name   string
	wanted func(*store.Reader) (bool, error)
	write  writeFunc
}

type writeFunc func(context.Context, *store.Reader, io.Writer) (rows int64, err error)

// asCSV writes a header, and then the rows that a sink adds to the sheet.
func asCSV(header string, sink func(*sheet) loaders.Sink) writeFunc {
	return func(ctx context.Context, reader *store.Reader, w io.Writer) (int64, error) {
		s := &sheet{out: csv.NewWriter(w)}
		err := s.fill(ctx, reader, header, sink(s))
		return s.rows, err
	}
}

// sheet is the file that is being written.
type sheet struct {
	out  *csv.Writer
	rows int64
}

func (s *sheet) fill(ctx context.Context, reader *store.Reader, header string, sink loaders.Sink) error {
	if err := s.out.Write(strings.Split(header, ",")); err != nil {
		return err
	}
	if err := reader.Scan(ctx, sink); err != nil {
		return err
	}
	s.out.Flush()
	return s.out.Error()
}

func (s *sheet) add(cells ...string) error {
	for i, cell := range cells {
		cells[i] = table.SafeCell(cell)
	}
	s.rows++
	return s.out.Write(cells)
}
