package api

import (
	"net/url"
	"strconv"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

var importParameters = []parameter{
	{name: "skip_bad_rows", kind: "boolean", meaning: "Import the good rows, and return the bad ones"},
	{name: "dry_run", kind: "boolean", meaning: "Say how each file would be read, and store nothing"},
	{name: "column", kind: "string", meaning: "The files' names for columns, as in movieId=anime_id; repeated, or separated by commas"},
	{name: "header", kind: "string", meaning: "The columns of files that have no header, as in userId,movieId,rating"},
	{name: "rating_scale", kind: "string", meaning: "The scale of the ratings: 5, 10, 100 or thumbs"},
	{name: "date_order", kind: "string", meaning: "How a date such as 7/9/2024 is read: mdy or dmy"},
}

// importQuery is all that the query string of an import may say.
type importQuery struct {
	options             loaders.Options
	skipBadRows, dryRun bool
}

func parseImportQuery(raw string) (query importQuery, err error) {
	values, err := parseQuery(raw)
	if err != nil {
		return query, err
	}
	if query.skipBadRows, err = parseSwitch(values, "skip_bad_rows"); err != nil {
		return query, err
	}
	if query.dryRun, err = parseSwitch(values, "dry_run"); err != nil {
		return query, err
	}
	reading := ingest.Reading{
		Columns:     values["column"],
		Header:      values.Get("header"),
		RatingScale: values.Get("rating_scale"),
		DateOrder:   values.Get("date_order"),
	}
	if query.options, err = reading.Options(); err != nil {
		return query, err
	}
	if err := (loaders.Options{Columns: query.options.Columns}).Check(); err != nil {
		return query, refusal.InField("column", err)
	}
	return query, refusal.InField("header", query.options.Check())
}

// parseSwitch reads a boolean parameter, which is false if it is left out.
func parseSwitch(values url.Values, name string) (bool, error) {
	if !values.Has(name) {
		return false, nil
	}
	on, err := strconv.ParseBool(values.Get(name))
	if err != nil {
		return false, refusal.Invalid(name, "is neither true nor false")
	}
	return on, nil
}
