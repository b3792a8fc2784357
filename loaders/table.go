package loaders

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

// rowSource yields the rows of a table as text, whatever the format of its file.
type rowSource interface {
	// next returns the cells of the next row, valid until the next call, or io.EOF.
	// After a [rowError], the cells show the bad row, and the next row can be read.
	next() ([]string, error)
	// position returns the line on which the latest row began or, in a format without lines, its number.
	position() int
}

// rowError is the fault of one row that cannot be cut into cells.
type rowError struct{ error }

// input is a file that is being read.
type input struct {
	path   string
	sink   Sink
	layout *layout // nil until open, if the name does not tell it
	named  *layout // the layout that the name stands for, or nil
	text   *text
	split  splitter
	table  rowSource // the splitter, or the reader of another format
	row    row
	rows   int64
	notes  []string
	header header // has no layout in a file whose form is fixed
	opts   Options
	ctx    context.Context
	spools []*spool // of the surveys so far
	recent *sameSecond
	scale  RatingScale // on which ratings were read

	// shortcut, if set, emits as many of the next rows as it can read faster than their text.
	shortcut func() error

	skipBad  func(BadRow) error
	rejected int64   // bad rows that were skipped
	faults   []error // bad rows that fail the load
}

// open settles the layout, and reads up to the first row of a table.
func (in *input) open(src source, data *bufio.Reader) error {
	if f := formatOf(src.name, data); f != nil {
		return f.open(in, src, data)
	}
	in.table = &in.split
	switch {
	case in.layout == nil || in.layout.hasHeader():
		return in.readHeader()
	case in.layout.separator != "":
		in.split = splitter{more: in.text.next, separator: in.layout.separator}
		n := len(in.layout.columns)
		in.row.columns, in.row.separator = in.layout.columns, in.layout.separator
		in.row.least, in.row.most = n, n
		for i := range n {
			in.row.positions = append(in.row.positions, i)
		}
		in.reorderFixed()
	}
	return nil
}

// reorderFixed lets [Options.Header] name the columns of a file such as ratings.dat, if it is for that kind.
func (in *input) reorderFixed() {
	search := headerSearch{columns: in.opts.Columns, given: in.opts.Header}
	for _, h := range search.matchGiven() {
		if h.layout.kind == in.layout.kind && h.conflict == nil {
			h.separator = in.layout.separator
			in.useHeader(h)
			return
		}
	}
}

func (in *input) readHeader() error {
	head, err := in.text.next()
	if _, notText := errors.AsType[lineError](err); in.layout == nil && notText && !errors.Is(err, errEncoding) && !errors.Is(err, errMixed) {
		return unknownError(err.Error())
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	h, err := in.search().inText(head)
	if err != nil {
		return err
	}
	for range h.line {
		_, head, _ = strings.Cut(head, "\n")
	}
	in.split = splitter{more: in.text.next, separator: h.separator, quoting: h.quoting, rest: head, lines: h.line}
	in.useHeader(h)
	return nil
}

// useNames settles the layout of a format that names its columns, just as a header line would.
// JSON Lines calls it again, between rows, whenever a new key appears. New names come last.
func (in *input) useNames(names []string) error {
	h, err := in.search().inNames(names)
	if err != nil {
		return err
	}
	in.useHeader(h)
	in.row.least = 0 // Rows that a survey holds have no cells for later names.
	return nil
}

func (in *input) search() *headerSearch {
	if in.header.layout == nil {
		in.named = in.layout
	}
	search := &headerSearch{named: in.layout, columns: in.opts.Columns, given: in.opts.Header, playsWanted: playsCSV.wanted(in.sink)}
	if in.layout == &playsCSV {
		search.named = in.named // A later key may yet show that the rows are ratings.
	}
	return search
}

// useHeader says where the columns are, and keeps what earlier rows have shown.
func (in *input) useHeader(h header) {
	in.layout = h.layout
	in.header = h
	in.row.columns = h.layout.columns
	in.row.positions = h.positions
	in.row.separator = h.separator
	in.row.most = len(h.cells)
	if h.line > 0 {
		in.row.header = h.cells
		in.row.most = width(h.cells)
	}
	in.row.least = 0
	for i, c := range h.layout.columns {
		if !c.optional {
			in.row.least = max(in.row.least, h.positions[i]+1)
		}
	}
}

// nextCells returns the table's next row. One whose quotes are at fault is a [rowError].
func (in *input) nextCells() ([]string, error) {
	cells, err := in.table.next()
	switch {
	case err == nil || errors.As(err, new(rowError)) || !isQuoteFault(err):
		return cells, err
	case in.quotesRunOn():
		return nil, lineError{in.split.line, errors.New("too many quotes are left open to skip their rows; mend the file")}
	}
	return []string{in.split.skipLine()}, rowError{err}
}

// close frees what the surveys hold.
func (in *input) close() {
	for _, s := range in.spools {
		s.close()
	}
}

// readRows parses each row of a table and emits it. After a bad row that is not
// skipped, it reads on only to find the next few.
func readRows[T any](in *input, parse func(*row) T, emit func(T) error) error {
	lastWord := ""
	for r := &in.row; ; {
		if in.shortcut != nil && in.faults == nil {
			if err := in.shortcut(); err != nil {
				return at(in.path, err)
			}
		}
		cells, err := in.nextCells()
		if err == nil {
			if !r.set(cells) {
				continue
			}
		} else if fault, ok := errors.AsType[rowError](err); ok {
			r.cells, r.err = cells, fault.error
		} else if errors.Is(err, io.EOF) {
			in.noteSumRow(lastWord)
			return in.failure(nil)
		} else {
			return in.failure(at(in.path, err))
		}
		var record T
		if r.err == nil {
			record = parse(r)
		}
		if r.survey != nil {
			if err := in.lookAhead(r.survey); err != nil {
				return in.failure(at(in.path, err))
			}
			continue
		}
		if r.err != nil {
			if err := in.badRow(r.cells, r.err); err != nil {
				return err
			}
		} else if in.faults == nil {
			if err := emit(record); err != nil {
				return at(in.path, lineError{in.table.position(), err})
			}
			in.rows++
			lastWord = sumWord(r.text(0))
		}
	}
}

// sumWord returns the word with which spreadsheets label a row of sums, if the id is one.
func sumWord(id string) string {
	for _, word := range [...]string{"Total", "Totals", "Grand Total", "Sum"} {
		if len(id) == len(word) && strings.EqualFold(id, word) {
			return word
		}
	}
	return ""
}

// noteSumRow warns of a last row that has such a label. It is still read, since a real id may be that word.
func (in *input) noteSumRow(word string) {
	if word != "" {
		const form = "the last row was read as a record with the %s %q; if it holds a spreadsheet's sums, remove it"
		in.notes = append(in.notes, fmt.Sprintf(form, in.row.columns[0].name, word))
	}
}
