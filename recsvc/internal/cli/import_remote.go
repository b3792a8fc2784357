package cli

import (
	"errors"
	"strconv"

	"github.com/schollz/progressbar/v3"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
)

func (r remote) importFiles(paths []string, skip func(loaders.BadRow) error) (ingest.Result, error) {
	bar := newProgress(r.cmd, "uploading", progressbar.OptionShowBytes(true))
	result, err := client.Decode[ingest.Uploaded](r.Upload(r.cmd.Context(), "/import?skip_bad_rows="+strconv.FormatBool(skip != nil), paths, bar.set))
	bar.clear()
	for _, row := range result.Rejected {
		if err == nil && skip != nil {
			err = skip(loaders.BadRow{Path: row.Path, Line: row.Line, Cause: errors.New(row.Cause), Cells: row.Cells})
		}
	}
	if err == nil {
		note(r.cmd, result.Notes()...)
	}
	return result.Result, err
}
