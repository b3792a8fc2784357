package api

import (
	"cmp"
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

var pagingParameters = []parameter{
	{name: "limit", kind: "integer", meaning: "The page size, up to 1000; the default is 100"},
	{name: "after", kind: "string", meaning: "The previous page's `next` value"},
}

// cursorNames are those under which a request may give the next of the page before.
var cursorNames = []string{"after", "cursor", "next"}

func pathID(c *gin.Context) (string, error) { return pathValue(c, "id") }

// pathValue returns a route's :name. The router leaves it encoded, since gin would read a plus as a space.
func pathValue(c *gin.Context, name string) (string, error) {
	id, err := url.PathUnescape(c.Param(name))
	if err != nil {
		return "", refusal.Invalid(name, "is not encoded as an address must be: %v", err)
	}
	return id, nil
}

func parseQuery(raw string) (url.Values, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return nil, refusal.Invalid("query", "is not encoded as an address must be: %v", err)
	}
	return query, nil
}

// parseStrictQuery is for a deletion. It refuses a parameter that is unknown, empty or repeated,
// since to pass over one would delete more than was meant. names lists the known ones for a message.
func parseStrictQuery(raw string, known []parameter, names string) (url.Values, error) {
	values, err := parseQuery(raw)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.ContainsFunc(known, func(p parameter) bool { return p.name == name }) {
			return nil, refusal.Invalid("query", "has the unknown parameter %.64q; use %s", name, names)
		}
		if len(values[name]) > 1 || values.Get(name) == "" {
			return nil, refusal.Invalid(name, "must have exactly one value")
		}
	}
	return values, nil
}

// wholeNumber returns nil for a parameter that is left out.
func wholeNumber(query url.Values, name string) (*int, error) {
	text := query.Get(name)
	if text == "" {
		return nil, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil {
		return nil, refusal.Invalid(name, "%q is not a whole number", text)
	}
	return &n, nil
}

func parsePaging(raw string) (afterID string, limit *int, err error) {
	query, err := parseQuery(raw)
	if err != nil {
		return "", nil, err
	}
	if limit, err = wholeNumber(query, "limit"); err != nil {
		return "", nil, err
	}
	for _, name := range cursorNames {
		cursor := query.Get(name)
		id, ok := decodeCursor(cursor)
		if !ok && cursor != "" {
			return "", nil, refusal.Invalid(name, `%.64q is not the "next" of an earlier page`, cursor)
		}
		afterID = cmp.Or(afterID, id)
	}
	return afterID, limit, nil
}

// cursorMark keeps a bare id from passing for a cursor.
const cursorMark = "id:"

func encodeCursor(id string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(cursorMark + id))
}

func decodeCursor(cursor string) (id string, ok bool) {
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	id, marked := strings.CutPrefix(string(text), cursorMark)
	return id, err == nil && marked && catalog.CheckID(id) == nil
}
