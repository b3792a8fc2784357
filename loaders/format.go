package loaders

import (
	"bufio"
	"encoding/json"
	"errors"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// tableFormat is a way to store a table other than as separated text. Its reader
// turns every value into the text that a CSV file would hold, so that all
// formats share their columns, their parsing and their handling of bad rows.
type tableFormat struct {
	extensions []string
	// begins reports whether a file's first bytes show this format, despite its name.
	begins func(name string, head []byte) bool
	// open sets in.table, and passes the names of the columns to [input.useNames].
	open func(in *input, src source, data *bufio.Reader) error
}

// formats lists them all. A new one is a file of its own and a line here.
func formats() []tableFormat {
	return []tableFormat{
		{extensions: []string{".parquet", ".parq", ".pq"}, begins: beginsParquet, open: openParquet},
		{extensions: []string{".jsonl", ".ndjson"}, begins: beginsJSONLines, open: openJSONLines},
	}
}

// formatOf knows a format by a file's first bytes or else by its name. It returns nil for separated text.
func formatOf(name string, data *bufio.Reader) *tableFormat {
	head, _ := data.Peek(512) // An error shows again at the next read.
	for _, f := range formats() {
		if f.begins(name, head) {
			return &f
		}
	}
	return formatWithExtension(path.Ext(name))
}

func formatWithExtension(extension string) *tableFormat {
	for _, f := range formats() {
		if slices.Contains(f.extensions, extension) {
			return &f
		}
	}
	return nil
}

func isTableExtension(extension string) bool {
	return slices.Contains(tableExtensions, extension) || formatWithExtension(extension) != nil
}

// headerLine writes the names of columns as the first line of a CSV file.
func headerLine(names []string) string {
	escape := strings.NewReplacer(`"`, `""`, "\n", " ")
	quoted := make([]string, len(names))
	for i, name := range names {
		if trim(name) == "" {
			name = "(no name)"
		}
		quoted[i] = `"` + escape.Replace(name) + `"`
	}
	return strings.Join(quoted, ",") + "\n"
}

// layoutOfParts returns the layout that the folder of a part file is named for, or nil.
// Spark and pyarrow write a table as files such as ratings.parquet/year=2024/part-0.parquet.
func layoutOfParts(src source) *layout {
	if !strings.HasPrefix(src.name, "part-") && !strings.HasPrefix(src.name, "part.") {
		return nil
	}
	folder := path.Dir(filepath.ToSlash(src.path))
	for strings.Contains(path.Base(folder), "=") {
		folder = path.Dir(folder)
	}
	name := baseName(folder)
	if path.Ext(name) == "" {
		name += ".csv"
	}
	if named := layoutNamed(name); named != nil && named.hasHeader() {
		return named
	}
	return nil
}

// listCell writes a list as a [literal], so that an item may hold any character.
func listCell(items []string) string {
	if len(items) == 0 {
		return ""
	}
	cell, _ := json.Marshal(items) // Strings always have a JSON form.
	return string(cell)
}

// appendFloat writes a float of 32 or 64 bits. Data frames keep ids as floats, so a whole one
// has no point. One so large that it may have lost digits has an exponent, which an id refuses.
// NaN is a data frame's missing value, and is written as nothing.
func appendFloat(text []byte, value float64, bits int) []byte {
	const leastPlain = 1e-6
	exactBelow := float64(1 << 53)
	if bits == 32 {
		exactBelow = 1 << 24
	}
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return text
	case size >= exactBelow, size != 0 && size < leastPlain:
		return strconv.AppendFloat(text, value, 'e', -1, bits)
	case value == math.Trunc(value):
		return appendInteger(text, int64(value))
	case value-math.Trunc(value) == 0.5: // Half stars are common, and this is quicker.
		return append(appendInteger(text, int64(value)), ".5"...)
	}
	return strconv.AppendFloat(text, value, 'f', -1, bits)
}

// trimFraction drops the zeros that end a decimal number, so that 7.000 is not taken for 7,000.
func trimFraction(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// withoutLine drops the line from a fault in the names of columns, which stand on no line of their own.
func withoutLine(err error) error {
	if inLine, ok := errors.AsType[lineError](err); ok {
		return inLine.err
	}
	return err
}
