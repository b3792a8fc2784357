package loaders

import (
	"fmt"
	"strings"
)

const maxListItems = 1000

// list returns the items of a cell such as "a|b", or of a [literal].
func (r *row) list(column int) []string {
	items, exact := literal(r.text(column))
	if !exact && r.hasName(column) {
		items = splitList(unguard(r.text(column)))
	}
	return r.limited(column, items)
}

// limited refuses a list that is too long.
func (r *row) limited(column int, items []string) []string {
	if len(items) > maxListItems {
		r.reject(column, fmt.Errorf("has more than the limit of %d items", maxListItems))
		return nil
	}
	return items
}

// splitList drops empty items and repeats, and stops once it is past the limit.
func splitList(cell string) (items []string) {
	if cell == "[]" {
		return nil
	}
	if strings.HasPrefix(cell, "['") && strings.HasSuffix(cell[2:], "']") { // as Python prints a list
		cell = strings.NewReplacer("', '", "|", "','", "|", `', "`, "|", `", '`, "|").Replace(cell[2 : len(cell)-2])
	}
	seen := map[string]bool{}
	for item := range strings.SplitSeq(cell, "|") {
		if item = trim(item); item != "" && !seen[item] {
			seen[item] = true
			if items = append(items, item); len(items) > maxListItems {
				break
			}
		}
	}
	return items
}
