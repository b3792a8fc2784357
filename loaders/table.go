package loaders

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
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
	text   *text
	split  splitter
	table  rowSource // the splitter, or the reader of another format
	row    row
	rows   int64
	notes  []string
	// ignored holds the quoted names in the header that stand for no column.
	ignored []string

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
		in.row = row{columns: in.layout.columns, separator: in.layout.separator, least: n, most: n}
		for i := range n {
			in.row.positions = append(in.row.positions, i)
		}
	}
	return nil
}

func (in *input) readHeader() error {
	head, err := in.text.next()
	if _, notText := errors.AsType[lineError](err); in.layout == nil && notText && !errors.Is(err, errEncoding) && !errors.Is(err, errMixed) {
		return unknownError(err.Error())
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	h, err := findHeader(head, in.layout)
	if err != nil {
		return err
	}
	for range h.line {
		_, head, _ = strings.Cut(head, "\n")
	}
	in.split = splitter{more: in.text.next, separator: h.separator, quoting: true, rest: head, lines: h.line}
	in.useHeader(h)
	return nil
}

// useNames settles the layout of a format that names its columns, just as a header line would.
// JSON Lines calls it again, between rows, whenever a new key appears. New names come last.
func (in *input) useNames(names []string) error {
	h, err := findHeader(headerLine(names), in.layout)
	if err != nil {
		return err
	}
	in.useHeader(h)
	return nil
}

// useHeader says where the columns are, and keeps what earlier rows have shown.
func (in *input) useHeader(h header) {
	in.layout = h.layout
	in.ignored = h.ignored()
	in.row.columns = h.layout.columns
	in.row.positions = h.positions
	in.row.separator = h.separator
	in.row.header = h.cells
	in.row.most = width(h.cells)
	in.row.least = 0
	for i, c := range h.layout.columns {
		if !c.optional {
			in.row.least = max(in.row.least, h.positions[i]+1)
		}
	}
}

// readRows parses each row of a table and emits it. After a bad row that is not
// skipped, it reads on only to find the next few.
func readRows[T any](in *input, parse func(*row) T, emit func(T) error) error {
	for r := &in.row; ; {
		switch cells, err := in.table.next(); {
		case err == nil:
			if !r.set(cells) {
				continue
			}
		case errors.Is(err, io.EOF):
			return in.failure(nil)
		case isQuoteFault(err) && in.quotesRunOn():
			return at(in.path, lineError{in.split.line, errors.New("too many quotes are left open to skip their rows; mend the file")})
		case isQuoteFault(err):
			r.cells, r.err = []string{in.split.skipLine()}, err
		case errors.As(err, new(rowError)):
			r.cells, r.err = cells, err
		default:
			return in.failure(at(in.path, err))
		}
		var record T
		if r.err == nil {
			record = parse(r)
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
		}
	}
}

// row is the current row of a table. Its methods take the number of a column in
// the layout, and leave the row's first fault in err.
type row struct {
	columns     []column
	positions   []int // by column: its cell, or -1
	separator   string
	header      []string
	least, most int  // cells in a row
	timed       bool // an earlier row had a good time

	cells []string
	err   error
}

// set moves to a new row, and reports false if it is empty or repeats the header.
func (r *row) set(cells []string) bool {
	for i, cell := range cells {
		if cell != "" && (!isPlain(cell[0]) || !isPlain(cell[len(cell)-1])) {
			cells[i] = trim(cell)
		}
	}
	r.cells, r.err = cells, nil
	switch filled := width(cells); {
	case filled == 0 || slices.Equal(cells, r.header):
		return false
	case filled > r.most && r.header != nil:
		r.err = fmt.Errorf("the row has %d cells but the header has %d; a cell that holds %q needs quotes", filled, r.most, r.separator)
	case filled > r.most || len(cells) < r.least:
		r.err = fmt.Errorf("expected %d cells separated by %q, but the row has %d", r.most, r.separator, len(cells))
	}
	return true
}

// width counts the cells up to the last that is not empty.
func width(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func isPlain(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

func trim(cell string) string {
	const zeroWidthSpace = '\u200b'
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == zeroWidthSpace })
}

// text returns a cell, or "" if the file or the row lacks it.
func (r *row) text(column int) string {
	if i := r.positions[column]; i >= 0 && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// has reports whether a cell holds a value, and not some program's word for none.
func (r *row) has(column int) bool {
	switch r.text(column) {
	case "", "-", `\N`, "NULL", "null", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "None":
		return false
	}
	return true
}

// hasName is like has, for a column of names, where NA may be North America.
func (r *row) hasName(column int) bool { return r.has(column) || r.text(column) == "NA" }

// check notes err, if it is the row's first fault.
func (r *row) check(err error) {
	if r.err == nil {
		r.err = err
	}
}

// reject notes a cell's fault, which continues a sentence: "is not a number".
func (r *row) reject(column int, fault error) {
	if name, cell := r.columns[column].name, r.text(column); cell == "" {
		r.check(fmt.Errorf("%s is empty", name))
	} else {
		r.check(fmt.Errorf("%s %s %w", name, quote(cell), fault))
	}
}
