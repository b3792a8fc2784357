package cli

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/client"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// accessLogFlags adds the flags that make an import one of access logs.
func accessLogFlags(cmd *cobra.Command, logs *accesslog.Import) {
	cmd.Flags().StringArrayVar(&logs.Paths, "access-log", nil, "import this `file` or folder of cache access logs; the flag may be repeated, and every PATH is then a log too")
	cmd.Flags().StringVar(&logs.Site, "site", "", "`site` that wrote the access logs; it is needed if there are several sites")
	cmd.Flags().StringArrayVar(&logs.Templates, "url", nil, "`address` that finds titles' ids in the logs, such as '/vod/{id}/master.m3u8'; "+
		"* stands for any text without a slash, the flag may be repeated, and titles that the catalog lacks are added")
	flagOnly(cmd, "access-log", "site", "url")
}

// importLogs also takes the command's arguments for logs, since a shell makes them of a pattern such as access.log*.
func (run importRun) importLogs(paths []string, asJSON bool) error {
	cmd := run.data.cmd
	logs := run.logs
	logs.Paths, logs.DryRun = slices.Concat(logs.Paths, paths), run.dryRun
	bar := newProgress(cmd, "importing", progressbar.OptionShowBytes(true))
	logs.Progress = bar.set
	report, err := run.countLogs(logs)
	bar.clear()
	if bad, ok := errors.AsType[refusal.FieldError](err); ok && (bad.Field == "site" || bad.Field == "url") {
		return errors.New("--" + bad.Detail)
	} else if err != nil {
		return err
	}
	note(cmd, report.Notes()...)
	return show(cmd, asJSON, report, report.Table())
}

func (run importRun) countLogs(logs accesslog.Import) (report accesslog.Report, err error) {
	ctx := run.data.cmd.Context()
	if run.data.server == "" {
		return countLogsIn(ctx, *run.data, logs)
	}
	r, err := run.data.remote()
	if err != nil {
		return report, err
	}
	query := url.Values{"dry_run": {strconv.FormatBool(logs.DryRun)}, "url": logs.Templates}
	if logs.Site != "" {
		query.Set("site", logs.Site)
	}
	return client.Decode[accesslog.Report](r.Upload(ctx, "/access-logs?"+query.Encode(), logs.Paths, logs.Progress))
}

// countLogsIn makes the data folder if need be, unless the logs could match no title in a new one.
// A dry run makes a temporary folder instead.
func countLogsIn(ctx context.Context, data dataFolder, logs accesslog.Import) (report accesslog.Report, err error) {
	count := func(s *store.Store) (err error) {
		report, err = logs.Run(ctx, s, s.Apply)
		return err
	}
	if err = data.with(store.Open, count); !errors.Is(err, store.ErrNoStore) {
		return report, err
	}
	if len(logs.Templates) == 0 {
		return report, fmt.Errorf("%w, or give a --url such as '/vod/{id}/master.m3u8' to take the titles from the logs", err)
	}
	if logs.DryRun {
		if data.path, err = os.MkdirTemp("", "recsvc-dry-run-"); err != nil {
			return report, err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(data.path)) }()
	}
	err = data.with(store.Create, count)
	return report, err
}
