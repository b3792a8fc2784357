package api

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// ignored names the parameters of a query string that a list route does not take.
// It is sent back, so it is kept short, and is valid text.
type ignored []string

// add notes a name as the query string has it.
func (names *ignored) add(escaped string) {
	const mostNames, longestName = 16, 64
	if escaped == "" || len(*names) == mostNames {
		return
	}
	name, err := url.QueryUnescape(escaped)
	if err != nil {
		name = escaped
	}
	name = fmt.Sprintf("%.*s", longestName, strings.ToValidUTF8(name, "\uFFFD"))
	if !slices.Contains(*names, name) {
		*names = append(*names, name)
	}
}

// ignoreAll is for the routes that take a body, and so no parameter.
func ignoreAll(rawQuery string) (names ignored) {
	for pair := range strings.SplitSeq(rawQuery, "&") {
		name, _, _ := strings.Cut(pair, "=")
		names.add(name)
	}
	return names
}
