package table

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

// formulaStarts are the characters with which a spreadsheet lets a formula begin.
const formulaStarts = "=+-@\t\r"

var plainNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// WriteCSV writes the table as CSV, with every cell passed through [SafeCell].
func (t *Table) WriteCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll(t.lines(SafeCell))
}

// SafeCell puts an apostrophe before a cell that a spreadsheet would run as a
// formula: one that begins with =, +, -, @, a tab or a carriage return, and is
// not a plain number such as -0.5.
//
// A cell with apostrophes before such a character gets one more. So a reader
// gets the cell back by dropping the first of any apostrophes that precede one.
func SafeCell(cell string) string {
	bare := strings.TrimLeft(cell, "'")
	if bare == "" || strings.IndexByte(formulaStarts, bare[0]) < 0 || plainNumber.MatchString(cell) {
		return cell
	}
	return "'" + cell
}
