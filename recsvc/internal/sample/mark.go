package sample

import (
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// mark begins the name of every generated title, and so outlives an import or a
// backup. The dashboard looks for it too, in plan.js.
func mark(titleID string) string { return "Sample " + titleID + ": " }

// Generated reports whether a catalog is a sample's, by the name of its first title.
func Generated(c *catalog.Catalog) bool {
	titles := c.Titles()
	return len(titles) > 0 && strings.HasPrefix(titles[0].Name, mark(titles[0].ID))
}
