package loaders

import (
	"bufio"
	"path"
	"slices"
	"strings"
)

// format is a way to store a table other than as separated text. Its reader
// turns every value into the text that a CSV file would hold, so that all
// formats share their columns, their parsing and their handling of bad rows.
type format struct {
	extensions []string
	// begins reports whether a file's first bytes are those of this format.
	begins func(head []byte) bool
	// open sets in.table, and passes the names of the columns to [input.useNames].
	open func(in *input, src source, data *bufio.Reader) error
}

// formats lists them all. A new one is a file of its own and a line here.
var formats []*format

// formatOf knows a format by a file's first bytes or else by its name. It returns nil for separated text.
func formatOf(name string, data *bufio.Reader) *format {
	head, _ := data.Peek(512) // An error shows again at the next read.
	for _, f := range formats {
		if f.begins(head) {
			return f
		}
	}
	return formatWithExtension(path.Ext(name))
}

func formatWithExtension(extension string) *format {
	for _, f := range formats {
		if slices.Contains(f.extensions, extension) {
			return f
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
		quoted[i] = `"` + escape.Replace(name) + `"`
	}
	return strings.Join(quoted, ",") + "\n"
}
