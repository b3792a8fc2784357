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
	{name: "dry_run", kind: "boolean", meaning: "Only report how each file would be read"},
	{name: "column", kind: "string", meaning: "Your name for a column, such as movieId=anime_id; repeat it, or separate pairs with commas"},
	{name: "header", kind: "string", meaning: "Column names for files that have no header; an example is userId,movieId,rating"},
	{name: "rating_scale", kind: "string", meaning: "The ratings' scale: 5, 10, 100 or thumbs"},
	{name: "date_order", kind: "string", meaning: "The order of dates like 7/9/2024: mdy or dmy"},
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
