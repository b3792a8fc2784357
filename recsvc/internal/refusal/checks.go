package refusal

import "github.com/recsvc/recsvc/catalog"

// MaxPageSize is the most items that a request may ask of one page.
const MaxPageSize = 1000

// CheckID refuses a field whose value cannot be an id.
func CheckID(field, id string) error {
	if err := catalog.CheckID(id); err != nil {
		return Invalid(field, "%v", err)
	}
	return nil
}

// CheckPageSize refuses a "limit" that is out of range. A nil limit is one that was left out.
func CheckPageSize(limit *int) error {
	if limit != nil && (*limit < 1 || *limit > MaxPageSize) {
		return Invalid("limit", "%d is not between 1 and %d", *limit, MaxPageSize)
	}
	return nil
}
