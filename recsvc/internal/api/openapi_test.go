package api

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

// strictDescription is the API's description, changed to refuse fields that it does not name.
var strictDescription = sync.OnceValues(func() (*openapi3.T, error) {
	text, err := json.Marshal(describe(allRoutes()))
	if err != nil {
		return nil, err
	}
	doc, err := openapi3.NewLoader().LoadFromData(text)
	if err != nil {
		return nil, err
	}
	for _, s := range doc.Components.Schemas {
		s.Value.AdditionalProperties.Has = new(false)
	}
	return doc, nil
})

// conforming holds every response of a handler to the description.
func conforming(t testing.TB, handler http.Handler) http.Handler {
	doc, err := strictDescription()
	check(t, err)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, request)
		if route := findRoute(doc, request); route != nil {
			err := openapi3filter.ValidateResponse(request.Context(), &openapi3filter.ResponseValidationInput{
				RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
				Status:                 response.Code, Header: response.Header(), Body: io.NopCloser(bytes.NewReader(response.Body.Bytes())),
				Options: &openapi3filter.Options{ExcludeResponseBody: !strings.Contains(response.Header().Get("Content-Type"), "json")},
			})
			if err != nil || response.Code < http.StatusBadRequest && route.Operation.Responses.Status(response.Code) == nil {
				t.Errorf("%s %s: the %d answer breaks the description: %.600v", request.Method, request.URL, response.Code, err)
			}
		}
		for name, values := range response.Header() {
			w.Header()[name] = values
		}
		w.WriteHeader(response.Code)
		_, _ = response.Body.WriteTo(w)
	})
}

func findRoute(doc *openapi3.T, request *http.Request) *routers.Route {
	parts := strings.Split(request.URL.EscapedPath(), "/")
	for path, item := range doc.Paths.Map() {
		pattern := strings.Split(path, "/")
		matches := len(pattern) == len(parts) && item.Operations()[request.Method] != nil
		for i := 0; matches && i < len(parts); i++ {
			matches = pattern[i] == parts[i] || strings.HasPrefix(pattern[i], "{") && parts[i] != ""
		}
		if matches {
			return &routers.Route{Spec: doc, Path: path, PathItem: item, Method: request.Method, Operation: item.GetOperation(request.Method)}
		}
	}
	return nil
}

func TestDescriptionIsValidOpenAPI(t *testing.T) {
	doc, err := openapi3.NewLoader().LoadFromData(tinyFixture(t).do(http.MethodGet, "/openapi.json").Body.Bytes())
	check(t, err)
	check(t, doc.Validate(t.Context()))
	if doc.Paths.Find("/users/{id}/ratings") == nil {
		t.Errorf("the description has only %v", doc.Paths.InMatchingOrder())
	}
}
