package export

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

const byteOrderMark, zeroWidthSpace = "\ufeff", "\u200b"

// numberLike matches the ids that an import takes for numbers that a spreadsheet
// has altered, such as 1.0, 1,000 and 1.2E+11.
var numberLike = regexp.MustCompile(`^\d+([.,]\d+([eE]\+?\d+)?|[eE]\+\d+)$`)

func idCell(id string) string {
	if strings.ContainsAny(id, ".,+") && numberLike.MatchString(id) {
		return literal(id)
	}
	return textCell(id)
}

// seriesCell sets the name NA apart from R's word for none, which an import takes for a film.
func seriesCell(series string) string {
	if series == "NA" {
		return literal(series)
	}
	return idCell(series)
}

func textCell(text string) string {
	if isFragile(text) {
		return literal(text)
	}
	return text
}

func listCell(items []string) string {
	for i, item := range items {
		if item == "" || isFragile(item) || strings.Contains(item, "|") || slices.Contains(items[:i], item) {
			return literal(items...)
		}
	}
	if cell := strings.Join(items, "|"); !strings.HasPrefix(cell, "[") && !strings.HasPrefix(cell, "{") && !strings.ContainsAny(cell, ",;") {
		return cell
	}
	return literal(items...)
}

// isFragile reports text that an import would tidy, or take for a literal.
func isFragile(text string) bool {
	return strings.Trim(strings.TrimSpace(text), zeroWidthSpace) != text || strings.HasPrefix(text, `["`) ||
		strings.ContainsAny(text, "\r\x00") || strings.Contains(text, byteOrderMark) || isMissingWord(text)
}

// isMissingWord reports what an import takes for some program's word for no value.
func isMissingWord(text string) bool {
	switch text {
	case "-", `\N`, "NULL", "null", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "None":
		return true
	}
	return false
}

// literal writes a JSON list of strings, which an import takes exactly.
func literal(items ...string) string {
	list, _ := json.Marshal(items) // Strings always encode.
	return strings.ReplaceAll(string(list), byteOrderMark, `\ufeff`)
}

func shareCell(share *float64) string {
	if share == nil {
		return ""
	}
	return table.Number(*share)
}

func positionCells(p *catalog.Position) (x, y string) {
	if p == nil {
		return "", ""
	}
	return table.Number(p.X), table.Number(p.Y)
}

func resolutionCell(r catalog.Resolution) string {
	if r == 0 {
		return ""
	}
	return r.String()
}

func dateCell(moment time.Time) string {
	if moment.IsZero() {
		return ""
	}
	return moment.UTC().Format(time.RFC3339Nano)
}

// timestampCell writes seconds, or a date where those could pass for days or milliseconds.
func timestampCell(seconds int64) string {
	const year1973, year2096 = 100_000_000, 4_000_000_000
	switch {
	case seconds == 0:
		return ""
	case seconds < year1973 || seconds > year2096:
		return dateCell(time.Unix(seconds, 0))
	}
	return strconv.FormatInt(seconds, 10)
}

// countCell is empty for 0, which stands for a number that is not given.
func countCell[Number int | int64](n Number) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(int64(n), 10)
}
