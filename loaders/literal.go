package loaders

import (
	"encoding/json"
	"strings"
)

// formulaStarts are the characters with which a spreadsheet lets a formula begin.
const formulaStarts = "=+-@\t\r"

// unguard drops the apostrophe that keeps a cell from running as a formula.
func unguard(cell string) string {
	if bare := strings.TrimLeft(cell, "'"); bare != cell && bare != "" && strings.IndexByte(formulaStarts, bare[0]) >= 0 {
		return cell[1:]
	}
	return cell
}

// literal reads a cell that is a JSON list of strings. Those are taken exactly,
// which is how a cell says what trimming, splitting or tidying would change.
func literal(cell string) ([]string, bool) {
	if !strings.HasPrefix(cell, `["`) {
		return nil, false
	}
	var items []string
	err := json.Unmarshal([]byte(cell), &items)
	return items, err == nil
}

// name reads free text.
func (r *row) name(column int) string {
	if items, ok := literal(r.text(column)); ok && len(items) == 1 {
		return items[0]
	}
	return unguard(r.text(column))
}
