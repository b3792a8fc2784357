package api

import (
	"math"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

const (
	tokenHeader = "Recsvc-Token"
	staleHeader = "Recsvc-Stale"
	// freshSeconds is longer than a node that keeps up goes without knowing so.
	freshSeconds = 5
)

func (a *api) clusterRoutes() []route {
	return []route{{
		id: "getCluster", method: "GET", path: "/cluster", summary: "Get this node's state in its cluster", access: readAccess,
		answer: jsonOf[service.ClusterStatus](),
		handle: answerWith(func(*gin.Context) (service.ClusterStatus, error) { return a.app.ClusterStatus(), nil }),
	}}
}

// keepInStep has a request to a cluster's node wait for the token that it brings, and its answer carry one.
func (a *api) keepInStep(c *gin.Context, r *route) error {
	if !a.clustered || r.access == publicAccess {
		return nil
	}
	c.Writer = statusWriter{c.Writer, a.app}
	if token := header(c.Request, tokenHeader); token != "" {
		return a.app.Await(c.Request.Context(), token)
	}
	return nil
}

// A statusWriter reads the node's status only when the answer begins, and so after the request's write.
type statusWriter struct {
	gin.ResponseWriter
	app *app.App
}

func (w statusWriter) WriteHeader(code int) {
	w.tell()
	w.ResponseWriter.WriteHeader(code)
}

func (w statusWriter) Write(p []byte) (int, error) {
	w.tell()
	return w.ResponseWriter.Write(p)
}

func (w statusWriter) tell() {
	if w.Header()[tokenHeader] != nil {
		return
	}
	status := w.app.ClusterStatus()
	w.Header().Set(tokenHeader, status.Token)
	if !status.Connected || status.StaleSeconds > freshSeconds {
		w.Header().Set(staleHeader, strconv.Itoa(int(math.Ceil(status.StaleSeconds))))
	}
}

// Unwrap leads [http.ResponseController] past gin's writer, to the connection's.
func (w statusWriter) Unwrap() http.ResponseWriter {
	if inner, ok := w.ResponseWriter.(interface{ Unwrap() http.ResponseWriter }); ok {
		return inner.Unwrap()
	}
	return w.ResponseWriter
}
