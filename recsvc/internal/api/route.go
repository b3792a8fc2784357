package api

import (
	"net/http"
	"reflect"
	"slices"

	"github.com/gin-gonic/gin"
)

// A route is a handler and all that /openapi.json says of it.
type route struct {
	// id names the operation, and path is in gin's form: "/users/:id".
	id, method, path string
	summary          string
	access           access
	// tenants says that the handler keeps a key that is bound to a tenant to that
	// tenant's titles. Other routes refuse such a key.
	tenants bool
	// unlimited frees the route from the rate limit, since a browser does not ask again for a script.
	unlimited bool
	// anyPage lets every web page read the answer, as a player must, whatever the keys and origins.
	anyPage bool
	query   []parameter
	// body and answer are the zero content if there is none.
	body, answer content
	// statuses are those of success; nil means 200. 204 and 304 have no content.
	statuses []int
	handle   func(*gin.Context) error
}

// access is the least key that a route needs.
type access int

const (
	publicAccess access = iota
	// recommendAccess is for apps. It is the level of the routes that give a list, and of no other.
	recommendAccess
	readAccess
	writeAccess
	adminAccess
)

func (a access) String() string {
	return [...]string{"public", "recommend", "read", "write", "admin"}[a]
}

// A parameter is one in the query string. Its kind is a JSON Schema type.
type parameter struct {
	name, kind, meaning string
	required            bool
}

// content is a body of one media type and, for JSON, the Go types that it may have.
type content struct {
	mediaType string
	types     []reflect.Type
	optional  bool
	// maxBytes is set for a body that its handler reads as a stream. Other bodies are held to maxBodyBytes.
	maxBytes int64
}

func jsonOf[T any]() content {
	return content{mediaType: "application/json", types: []reflect.Type{reflect.TypeFor[T]()}}
}

func (c content) or(other content) content {
	c.types = slices.Concat(c.types, other.types)
	return c
}

// routes lists every route. Each file of handlers has one line here.
func (a *api) routes() []route {
	return slices.Concat(
		a.listRoutes(),
		a.ratingRoutes(),
		a.singleRatingRoutes(),
		a.titleRoutes(),
		a.userRoutes(),
		a.jobRoutes(),
		a.planRoutes(),
		a.sweepRoutes(),
		a.siteRoutes(),
		a.fillRoutes(),
		a.manifestRoutes(),
		a.networkRoutes(),
		a.playRoutes(),
		a.impactRoutes(),
		a.viewsRoutes(),
		a.transferRoutes(),
		a.clusterRoutes(),
		a.healthRoutes(),
		a.metricRoutes(),
		a.openAPIRoutes(),
		a.dashboardRoutes(),
	)
}

// answerWith returns a handler that sends what answer returns, as JSON.
func answerWith[T any](answer func(*gin.Context) (T, error)) func(*gin.Context) error {
	return func(c *gin.Context) error {
		value, err := answer(c)
		if err == nil {
			c.JSON(http.StatusOK, value)
		}
		return err
	}
}
