package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/schollz/progressbar/v3"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
)

// upload has the server import the files. skip, if set, receives the bad rows that come back.
func (run importRun) upload(paths []string, skip func(loaders.BadRow) error) (ingest.Result, error) {
	r, err := run.data.remote()
	if err != nil {
		return ingest.Result{}, err
	}
	query := run.readingQuery()
	if len(query) > 0 {
		if err := r.checkKnowsReading(); err != nil {
			return ingest.Result{}, err
		}
	}
	query.Set("skip_bad_rows", strconv.FormatBool(skip != nil))

	bar := newProgress(r.cmd, "uploading", progressbar.OptionShowBytes(true))
	result, err := client.Decode[ingest.Uploaded](r.Upload(r.cmd.Context(), "/import?"+query.Encode(), paths, bar.set))
	bar.clear()
	for _, row := range result.Rejected {
		if err == nil && skip != nil {
			err = skip(loaders.BadRow{Path: row.Path, Line: row.Line, Cause: errors.New(row.Cause), Cells: row.Cells})
		}
	}
	if err == nil {
		tellOfImport(r.cmd, result.Result)
	}
	return result.Result, err
}

// readingQuery returns the parameters for --dry-run and the reading flags, as far as those are given.
func (run importRun) readingQuery() url.Values {
	query := url.Values{}
	add := func(name, value string) {
		if value != "" {
			query.Add(name, value)
		}
	}
	for _, pair := range run.reading.Columns {
		add("column", pair)
	}
	add("header", run.reading.Header)
	add("rating_scale", run.reading.RatingScale)
	add("date_order", run.reading.DateOrder)
	if run.dryRun {
		add("dry_run", "true")
	}
	return query
}

// checkKnowsReading refuses an older server, which would ignore the parameters, and so store a dry run.
func (r remote) checkKnowsReading() error {
	description, err := call[json.RawMessage](http.MethodGet, "/openapi.json")(r)
	if err == nil && !bytes.Contains(description, []byte(`"rating_scale"`)) {
		return errors.New("the server is too old for --dry-run, --column, --header, --rating-scale and --date-order; upgrade it")
	}
	return err
}
