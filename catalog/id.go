package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxIDBytes is the length of the longest id.
const MaxIDBytes = 256

// CheckID reports why id cannot name a title, a user or a site. An id is 1 to
// 256 bytes of UTF-8 with no control characters and no space at either end.
func CheckID(id string) error {
	switch {
	case id == "":
		return errors.New("is empty")
	case len(id) > MaxIDBytes:
		return fmt.Errorf("is %d bytes long; the limit is %d", len(id), MaxIDBytes)
	case isNumber(id):
		return nil
	case !utf8.ValidString(id):
		return fmt.Errorf("%q is not UTF-8", id)
	case strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("%q holds a control character", id)
	case strings.TrimSpace(id) != id:
		return fmt.Errorf("%q begins or ends with a space", id)
	}
	return nil
}

// CompareIDs orders ids: numbers first, by value, then the others bytewise.
// It returns 0 only for equal strings.
func CompareIDs(a, b string) int {
	switch aNumber, bNumber := isNumber(a), isNumber(b); {
	case aNumber && bNumber:
		x, y := strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y), cmp.Compare(len(a), len(b)))
	case aNumber:
		return -1
	case bNumber:
		return 1
	}
	return strings.Compare(a, b)
}

func isNumber(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}
