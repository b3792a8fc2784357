package loaders

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// row is the current row of a table. Its methods take the number of a column in
// the layout, and leave the row's first fault in err.
type row struct {
	columns     []column
	positions   []int // by column: its cell, or -1
	separator   string
	header      []string
	least, most int       // cells in a row
	timed       bool      // an earlier row had a good time
	horizon     time.Time // the latest time at which something can have happened

	// What the whole file has shown.
	scale       scaleSurvey
	dates       dateSurvey
	genreSurvey genreSurvey

	cells []string
	err   error
	// survey is set by a parser that cannot read the row without it. The row is then parsed again.
	survey survey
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
