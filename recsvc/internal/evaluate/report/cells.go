package report

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Share writes an estimate as a percentage. One that is not defined gives an empty cell.
func Share(e *stats.Estimate) string {
	if e == nil {
		return ""
	}
	return table.Percent(e.Value, 1)
}

// ShareInterval writes an estimate's interval as [Share] writes its value.
func ShareInterval(e *stats.Estimate) string {
	if e == nil {
		return ""
	}
	return fmt.Sprintf("%s to %s", table.Percent(e.Low, 1), table.Percent(e.High, 1))
}

// ExtendRow adds cells to the row that begins with key, which it starts if need be.
func ExtendRow(t *table.Table, key []string, cells ...string) {
	if i := slices.IndexFunc(t.Rows, func(row []string) bool { return slices.Equal(row[:len(key)], key) }); i >= 0 {
		t.Rows[i] = append(t.Rows[i], cells...)
		return
	}
	t.Add(slices.Concat(key, cells)...)
}
