// Package table writes rows of results as aligned text for a terminal, or as
// CSV for a spreadsheet. In both, a cell stays text whatever it holds.
package table

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

const gutter = "  "

// quantity matches a number with an optional unit: "-0.5", "1,000", "12.5%", "500GB", "1080p".
var quantity = regexp.MustCompile(`^[-+]?(\d[\d,]*\.?\d*|\.\d+)([eE][-+]?\d+)? ?(%|\pL{1,3})?$`)

// Table is a header and rows of cells. A short row counts as filled up with
// empty cells, and a table without Columns is written without a header.
type Table struct {
	Columns []string
	Rows    [][]string
}

// Add appends a row. It keeps a copy of cells.
func (t *Table) Add(cells ...string) {
	t.Rows = append(t.Rows, append([]string{}, cells...))
}

// WriteText writes the table in aligned columns, those of numbers to the right.
// Control characters are written as Go escapes, such as \x1b.
func (t *Table) WriteText(w io.Writer) error {
	lines := t.lines(Escape)
	widths := make([]int, t.Width())
	numeric := make([]bool, len(widths))
	for column := range widths {
		numeric[column] = t.IsNumeric(column)
		for _, line := range lines {
			widths[column] = max(widths[column], uniseg.StringWidth(line[column]))
		}
	}

	var text strings.Builder
	for _, line := range lines {
		for column, cell := range line {
			padding := strings.Repeat(" ", widths[column]-uniseg.StringWidth(cell))
			if numeric[column] {
				line[column] = padding + cell
			} else {
				line[column] = cell + padding
			}
		}
		fmt.Fprintln(&text, strings.TrimRight(strings.Join(line, gutter), " "))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Width counts the cells of the longest line.
func (t *Table) Width() int {
	width := len(t.Columns)
	for _, row := range t.Rows {
		width = max(width, len(row))
	}
	return width
}

// lines returns the header and the rows, all equally long, with every cell passed through clean.
func (t *Table) lines(clean func(string) string) [][]string {
	rows := t.Rows
	if len(t.Columns) > 0 {
		rows = append([][]string{t.Columns}, rows...)
	}
	lines, width := make([][]string, len(rows)), t.Width()
	for i, row := range rows {
		lines[i] = make([]string, width)
		for column, cell := range row {
			lines[i][column] = clean(cell)
		}
	}
	return lines
}

// IsNumeric reports whether a column holds quantities and, beside them, only gaps.
func (t *Table) IsNumeric(column int) bool {
	found := false
	for _, row := range t.Rows {
		switch {
		case column >= len(row) || row[column] == "" || row[column] == "-" || row[column] == "n/a":
		case quantity.MatchString(row[column]):
			found = true
		default:
			return false
		}
	}
	return found
}

// Escape spells out what could move a terminal's cursor or reorder its text.
func Escape(cell string) string {
	var text strings.Builder
	for cell != "" {
		r, size := utf8.DecodeRuneInString(cell)
		char := cell[:size]
		if r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			char = strings.Trim(strconv.Quote(char), `"`)
		}
		text.WriteString(char)
		cell = cell[size:]
	}
	return text.String()
}
