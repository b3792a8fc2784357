package cli

import (
	"errors"
	"net/url"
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
	flagOnly(cmd, "access-log", "site")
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
	if bad, ok := errors.AsType[refusal.FieldError](err); ok && bad.Field == "site" {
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
		err = run.data.with(store.Open, func(s *store.Store) error {
			report, err = logs.Run(ctx, s, s.Apply)
			return err
		})
		return report, err
	}
	r, err := run.data.remote()
	if err != nil {
		return report, err
	}
	query := url.Values{"dry_run": {strconv.FormatBool(logs.DryRun)}}
	if logs.Site != "" {
		query.Set("site", logs.Site)
	}
	return client.Decode[accesslog.Report](r.Upload(ctx, "/access-logs?"+query.Encode(), logs.Paths, logs.Progress))
}
