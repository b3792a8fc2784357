// Package api serves a [service.Service] over HTTP. Its handlers parse, call one
// function, and print.
package api

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/service"
)

type api struct {
	service *service.Service
	log     *slog.Logger
}

// New returns the handler of every route.
func New(s *service.Service, log *slog.Logger) http.Handler {
	gin.SetMode(gin.ReleaseMode)
	a := &api{service: s, log: log}
	router := gin.New()
	router.HandleMethodNotAllowed = true
	router.UseEscapedPath, router.UnescapePathValues = true, false // An id may hold a slash; see pathID.
	router.Use(a.recover, limitBody)
	router.NoRoute(func(c *gin.Context) { refuse(c, http.StatusNotFound, "there is no such route") })
	router.NoMethod(func(c *gin.Context) { refuse(c, http.StatusMethodNotAllowed, "this route does not take that method") })

	for _, r := range a.routes() {
		router.Handle(r.method, r.path, a.handle(r.handle))
	}
	return router
}

// handle turns a handler's error into a problem document.
func (a *api) handle(handler func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			a.fail(c, err)
		}
	}
}
