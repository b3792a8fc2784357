package loaders

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxBadLines is how many further bad rows an error points to.
const maxBadLines = 4

// input is a text file that is being read.
type input struct {
	path   string
	sink   Sink
	layout *layout // nil until open, if the name does not tell it
	text   *text
	split  splitter
	row    row
	rows   int64
	notes  []string
}

// open settles the layout, and reads up to the first row of a table.
func (in *input) open() error {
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
	if _, notText := errors.AsType[lineError](err); in.layout == nil && notText && !errors.Is(err, errEncoding) {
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
	in.layout = h.layout
	in.split = splitter{more: in.text.next, separator: h.separator, quoting: true, rest: head, lines: h.line}
	in.row = row{columns: h.layout.columns, positions: h.positions, separator: h.separator, header: h.cells, most: width(h.cells)}
	for i, c := range h.layout.columns {
		if !c.optional {
			in.row.least = max(in.row.least, h.positions[i]+1)
		}
	}
	if ignored := h.ignored(); ignored != nil {
		in.notes = append(in.notes, "ignored columns: "+strings.Join(ignored, ", "))
	}
	return nil
}

// readRows parses each row of a table and emits it, up to the first bad one.
func readRows[T any](in *input, parse func(*row) T, emit func(T) error) error {
	for r := &in.row; ; {
		cells, err := in.split.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return at(in.path, err)
		}
		if !r.set(cells) {
			continue
		}
		record := parse(r)
		if r.err != nil {
			first := at(in.path, lineError{in.split.line, r.err})
			return withBadLines(first, in.badLines(func(r *row) { parse(r) }))
		}
		if err := emit(record); err != nil {
			return at(in.path, lineError{in.split.line, err})
		}
		in.rows++
	}
}

// badLines reads on, as far as the text allows, to find where the next few bad
// rows are. It ends the list with "…" if there are more.
func (in *input) badLines(parse func(*row)) (lines []string) {
	for r := &in.row; ; {
		cells, err := in.split.next()
		if err != nil {
			return lines
		}
		if !r.set(cells) {
			continue
		}
		switch parse(r); {
		case r.err == nil:
		case len(lines) == maxBadLines:
			return append(lines, "…")
		default:
			lines = append(lines, strconv.Itoa(in.split.line))
		}
	}
}

func withBadLines(first error, lines []string) error {
	switch len(lines) {
	case 0:
		return first
	case 1:
		return fmt.Errorf("%w (line %s is bad too)", first, lines[0])
	}
	return fmt.Errorf("%w (lines %s are bad too)", first, strings.Join(lines, ", "))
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

// list returns the items of a cell such as "a|b", without empty ones and repeats.
func (r *row) list(column int) []string {
	var items []string
	for item := range strings.SplitSeq(r.text(column), "|") {
		if item = trim(item); item != "" && !slices.Contains(items, item) {
			if len(items) == maxListItems {
				r.reject(column, fmt.Errorf("has more than the limit of %d items", maxListItems))
				return nil
			}
			items = append(items, item)
		}
	}
	return items
}

const maxListItems = 1000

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
