package api

import (
	"errors"
	"io/fs"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	binaryMediaType = "application/octet-stream"
	maxBundleBytes  = 2 << 30
)

func (a *api) transferRoutes() []route {
	return []route{
		{
			id: "import", method: "POST", path: "/import", summary: "Import uploaded data files", access: writeAccess,
			query: importParameters,
			body:  content{mediaType: "multipart/form-data", maxBytes: maxUploadBytes}, answer: jsonOf[ingest.Uploaded](), handle: answerWith(a.importFiles),
		},
		{
			id: "importAccessLogs", method: "POST", path: "/access-logs", summary: "Import a site's uploaded access logs", access: writeAccess,
			query: accessLogParameters,
			body:  content{mediaType: "multipart/form-data", maxBytes: maxUploadBytes}, answer: jsonOf[accesslog.Report](), handle: answerWith(a.importAccessLogs),
		},
		{
			id: "backUp", method: "GET", path: "/backup", summary: "Download a backup", access: adminAccess,
			answer: content{mediaType: binaryMediaType}, handle: a.backUp,
		},
		{
			id: "addPlan", method: "POST", path: "/plans", summary: "Upload a plan made by recsvc refresh", access: adminAccess,
			body: content{mediaType: binaryMediaType, maxBytes: maxBundleBytes}, answer: jsonOf[plans.Plan](), handle: answerWith(a.addPlan),
		},
	}
}

// backUp cannot report an error once it has begun to send. A backup that is cut short lacks its checksum.
func (a *api) backUp(c *gin.Context) error {
	c.Header("Content-Type", binaryMediaType)
	if c.Request.Method == http.MethodHead { // The whole store would be read for nothing.
		c.Status(http.StatusOK)
		return nil
	}
	err := a.app.Backup(c.Request.Context(), c.Writer)
	if err != nil && c.Writer.Written() {
		a.log.Warn("backup was cut short", "error", err)
		cutShort(c)
		return nil
	}
	return err
}

// cutShort closes the connection, so that the client does not take part of an answer for the whole.
func cutShort(c *gin.Context) {
	if inner, ok := c.Writer.(interface{ Unwrap() http.ResponseWriter }); ok {
		if connection, _, err := http.NewResponseController(inner.Unwrap()).Hijack(); err == nil {
			_ = connection.Close() // It is being abandoned.
		}
	}
}

func (a *api) addPlan(c *gin.Context) (plan plans.Plan, err error) {
	var bundle plans.Bundle
	err = a.app.Store().WithScratch("recsvc-plan-", func(dir string) (err error) {
		bundle, err = plans.ReceiveBundle(c.Request.Body, dir)
		return blameSender(err, "is not a plan from recsvc refresh")
	})
	if err != nil {
		return plan, err
	}
	return a.app.AddPlan(c.Request.Context(), bundle)
}

// blameSender turns the error of receiving a stream into a refusal that begins with the
// verdict. It leaves alone a fault of the disk, and a body that is past its limit.
func blameSender(err error, verdict string) error {
	_, onDisk := errors.AsType[*fs.PathError](err)
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	if err == nil || onDisk || tooLarge {
		return err
	}
	return refusal.Invalid("body", "%s: %.200v", verdict, err)
}
