package service

import "github.com/recsvc/recsvc/recsvc/internal/refusal"

// The most that a request's lists may hold.
const maxListedTitles, maxListedGenres = 10_000, 100

func checkLength(field string, list []string, most int) error {
	if len(list) > most {
		return refusal.Invalid(field, "holds %d items, and the most is %d", len(list), most)
	}
	return nil
}
