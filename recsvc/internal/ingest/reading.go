package ingest

import (
	"strings"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Reading says how to read files, in the words that a user types as flags or as parameters.
type Reading struct {
	// Columns holds pairs such as "movieId=anime_id". One item may hold several, separated by commas.
	Columns []string
	// Header is the names of the columns, separated by commas.
	Header      string
	RatingScale string
	DateOrder   string
}

// Options checks the words. An error is a [refusal.FieldError] that names the parameter.
func (r Reading) Options() (opts loaders.Options, err error) {
	opts.RatingScale = loaders.RatingScale(r.RatingScale)
	if opts.RatingScale.Check() != nil {
		return opts, refusal.Invalid("rating_scale", "%.64q is unknown; use 5, 10, 100 or thumbs", r.RatingScale)
	}
	opts.DateOrder = loaders.DateOrder(r.DateOrder)
	if opts.DateOrder.Check() != nil {
		return opts, refusal.Invalid("date_order", "%.64q is unknown; use mdy or dmy", r.DateOrder)
	}
	if r.Header != "" {
		for name := range strings.SplitSeq(r.Header, ",") {
			opts.Header = append(opts.Header, strings.TrimSpace(name))
		}
	}
	opts.Columns, err = parseColumns(r.Columns)
	return opts, err
}

func parseColumns(items []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, item := range items {
		for _, pair := range splitPairs(item) {
			ours, theirs, _ := strings.Cut(pair, "=")
			ours, theirs = strings.TrimSpace(ours), strings.TrimSpace(theirs)
			if ours == "" || theirs == "" {
				return nil, refusal.Invalid("column", "%.64q is not a pair such as movieId=anime_id", pair)
			}
			if earlier, given := columns[ours]; given && earlier != theirs {
				return nil, refusal.Invalid("column", "gives %.64q two names, %.64q and %.64q; import those files one by one", ours, earlier, theirs)
			}
			columns[ours] = theirs
		}
	}
	return columns, nil
}

// splitPairs splits at commas. A comma that no new pair follows is part of a column's name.
func splitPairs(text string) (pairs []string) {
	for piece := range strings.SplitSeq(text, ",") {
		if len(pairs) == 0 || strings.Contains(piece, "=") {
			pairs = append(pairs, piece)
		} else {
			pairs[len(pairs)-1] += "," + piece
		}
	}
	return pairs
}
