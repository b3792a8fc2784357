package service

import "github.com/recsvc/recsvc/recsvc/internal/refusal"

const defaultPageSize, maxPageSize = 100, 1000

// pageSize checks a request's limit. nil asks for the usual size.
func pageSize(limit *int) (int, error) {
	switch {
	case limit == nil:
		return defaultPageSize, nil
	case *limit < 1 || *limit > maxPageSize:
		return 0, refusal.Invalid("limit", "%d is not between 1 and %d", *limit, maxPageSize)
	}
	return *limit, nil
}
