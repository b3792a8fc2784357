// Package api serves an [app.App] over HTTP. Its handlers parse, call one
// function, and print.
package api

import (
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/app"
)

type api struct {
	app       *app.App
	log       *slog.Logger
	gate      gate
	metrics   *metrics
	clustered bool
	// publicURL has no slash at its end, and is empty if it was not given.
	publicURL string
}

// New returns the handler of every route. The access must have passed [Access.Check].
func New(s *app.App, log *slog.Logger, access Access) http.Handler {
	gin.SetMode(gin.ReleaseMode)
	a := &api{app: s, log: log, gate: newGate(access), metrics: newMetrics(s), clustered: s.ClusterStatus().Clustered}
	a.publicURL = strings.TrimRight(access.PublicURL, "/")
	router := gin.New()
	router.HandleMethodNotAllowed = true
	router.UseEscapedPath, router.UnescapePathValues = true, false // An id may hold a slash; see pathID.
	router.NoRoute(a.endpoint(unmatched(http.StatusNotFound, "there is no such route; /openapi.json lists them")))
	router.NoMethod(a.endpoint(unmatched(http.StatusMethodNotAllowed, "this route does not take that method")))
	for _, r := range a.routes() {
		endpoint := a.endpoint(r)
		router.Handle(r.method, r.path, endpoint)
		if r.method == http.MethodGet {
			router.HEAD(r.path, endpoint) // net/http drops the body.
		}
	}
	return router
}

// unmatched stands for the requests that no route takes, in metrics and logs too.
func unmatched(status int, detail string) route {
	return route{method: "other", path: "other", handle: func(c *gin.Context) error {
		refuse(c, status, detail)
		return nil
	}}
}

// endpoint puts around a route's handler all that every request goes through.
func (a *api) endpoint(r route) gin.HandlerFunc {
	meter := a.metrics.meter(&r)
	return func(c *gin.Context) {
		start := time.Now()
		defer a.record(c, &r, &meter, start)
		defer a.recover(c)
		secure(c.Writer.Header(), &r)
		expectBody(c)
		if !a.gate.admit(c, &r, start) || !limitBody(c, &r) {
			return
		}
		err := a.keepInStep(c, &r)
		if err == nil {
			err = r.handle(c)
		}
		if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
			refuseSize(c, tooLarge.Limit)
		} else if err != nil {
			a.fail(c, shorten(err))
		}
	}
}

// record counts and logs a request. It logs the route and not the address, which may hold a user's id.
func (a *api) record(c *gin.Context, r *route, m *meter, start time.Time) {
	ctx, status, took := c.Request.Context(), c.Writer.Status(), time.Since(start)
	m.count(status, took)
	if !a.log.Enabled(ctx, slog.LevelDebug) {
		return
	}
	log := a.log
	if k := keyOf(ctx); k != nil {
		log = log.With("key", k.name)
	}
	log.Debug("request", "method", r.method, "route", r.path, "status", status, "seconds", took.Seconds(), "client", c.Request.RemoteAddr)
}
