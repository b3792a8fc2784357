package api

import (
	"errors"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

var accessLogParameters = []parameter{
	{name: "site", kind: "string", meaning: "The site that wrote the logs; it is needed if there are several sites"},
	{name: "url", kind: "string", meaning: "Where a path holds the title's id, such as /vod/{id}/master.m3u8; it may be repeated, and titles that the catalog lacks are added"},
	{name: "dry_run", kind: "boolean", meaning: "Only report what the logs would add"},
}

func (a *api) importAccessLogs(c *gin.Context) (report accesslog.Report, err error) {
	values, err := parseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return report, err
	}
	dryRun, err := parseSwitch(values, "dry_run")
	if err != nil {
		return report, err
	}
	err = a.app.Store().WithScratch("recsvc-upload-", func(dir string) error {
		names, err := receiveFiles(c.Request, dir)
		if err != nil {
			return err
		}
		logs := accesslog.Import{Paths: []string{dir}, Site: values.Get("site"), Templates: values["url"], DryRun: dryRun}
		report, err = a.app.ImportLogs(c.Request.Context(), logs)
		if bad, ok := errors.AsType[accesslog.FileError](err); ok {
			return refusal.FieldError{Field: "body", Detail: names.Replace(bad.Error())}
		}
		for i, file := range report.Files {
			report.Files[i].Path = names.Replace(file.Path)
		}
		return err
	})
	return report, err
}
