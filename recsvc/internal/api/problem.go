package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const problemMediaType = "application/problem+json"

// statuses are those of the errors whose text the caller may see.
var statuses = map[error]int{
	refusal.ErrNotFound:    http.StatusNotFound,
	refusal.ErrForbidden:   http.StatusForbidden,
	refusal.ErrConflict:    http.StatusConflict,
	refusal.ErrUnavailable: http.StatusServiceUnavailable,
	refusal.ErrTooLarge:    http.StatusRequestEntityTooLarge,
	store.ErrDamaged:       http.StatusServiceUnavailable,
	store.ErrInCluster:     http.StatusConflict,
	store.ErrFull:          http.StatusInsufficientStorage,
}

// problem is an error as RFC 9457 writes it.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	Field  string `json:"field,omitempty"`
}

func (p problem) send(c *gin.Context) {
	p.Type, p.Title = "about:blank", http.StatusText(p.Status)
	c.Header("Content-Type", problemMediaType)
	c.AbortWithStatusJSON(p.Status, p)
}

func refuse(c *gin.Context, status int, detail string) {
	problem{Status: status, Detail: detail}.send(c)
}

func (a *api) fail(c *gin.Context, err error) {
	if invalid, ok := errors.AsType[refusal.FieldError](err); ok {
		problem{Status: http.StatusBadRequest, Detail: invalid.Detail, Field: invalid.Field}.send(c)
		return
	}
	for reason, status := range statuses {
		if errors.Is(err, reason) {
			refuse(c, status, err.Error())
			return
		}
	}
	if errors.Is(err, context.Canceled) && c.Request.Context().Err() != nil {
		refuse(c, http.StatusRequestTimeout, "the client left before the answer")
		return
	}
	a.log.Error("request failed", "method", c.Request.Method, "route", c.FullPath(), "error", err)
	refuse(c, http.StatusInternalServerError, "the request failed on the server, whose log has the cause")
}

// recover, when deferred, turns a panic into a problem document. It lets through
// the one with which a handler cuts off an answer that it has begun.
func (a *api) recover(c *gin.Context) {
	cause := recover()
	if err, ok := cause.(error); ok && errors.Is(err, http.ErrAbortHandler) {
		panic(cause)
	} else if cause != nil {
		a.fail(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
	}
}
