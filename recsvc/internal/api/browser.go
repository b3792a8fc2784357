package api

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
)

// header is [http.Header.Get] without its cost, for a name in canonical form.
func header(r *http.Request, name string) string {
	if values := r.Header[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// foreign says why a request may come from another origin's web page, or returns "".
// With no keys, nothing else stands between such a page and the data.
func foreign(request *http.Request, r *route, invited bool) (cause string) {
	// A page whose name is pointed at 127.0.0.1 looks same-origin, and only Host gives it away.
	// A request made inside the process came by no name.
	host := (&url.URL{Host: request.Host}).Hostname()
	if host != "" && !isLoopback(host) && request.Context().Value(http.LocalAddrContextKey) != nil {
		return "Host is not localhost or a loopback address; a server without keys answers to no other name"
	}
	if invited {
		return ""
	}
	const otherOrigin = "the request comes from another origin's page; give the server keys, or name the origin with --cors-origin"
	if origin := header(request, "Origin"); origin != "" && !strings.EqualFold(origin, ownOrigin(request)) {
		return otherOrigin
	}
	// Browsers send no Origin with an image or a script. A link to a public page does no harm.
	site := header(request, "Sec-Fetch-Site")
	if site == "" || site == "same-origin" || site == "none" ||
		r.access == publicAccess && request.Method == http.MethodGet && header(request, "Sec-Fetch-Dest") == "document" {
		return ""
	}
	return otherOrigin
}

func ownOrigin(request *http.Request) string {
	if request.TLS != nil {
		return "https://" + request.Host
	}
	return "http://" + request.Host
}

const anyOrigin = "*"

// origins are those that CORS admits, written as browsers send them.
type origins []string

func newOrigins(given []string) (o origins) {
	for _, text := range given {
		if origin, ok := canonicalOrigin(text); ok {
			o = append(o, origin)
		}
	}
	return o
}

func canonicalOrigin(text string) (origin string, ok bool) {
	if text == anyOrigin {
		return text, true
	}
	origin = strings.ToLower(strings.TrimSuffix(text, "/"))
	u, err := url.Parse(origin)
	if err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, anyOrigin) {
		return "", false
	}
	return strings.TrimSuffix(origin, map[string]string{"http": ":80", "https": ":443"}[u.Scheme]), true
}

// invite reports whether a request comes from one of the origins, and if so lets its page read the answer.
func (o origins) invite(c *gin.Context) bool {
	if len(o) == 0 {
		return false
	}
	c.Header("Vary", "Origin")
	origin := header(c.Request, "Origin")
	if origin == "" || !slices.Contains(o, origin) && !slices.Contains(o, anyOrigin) {
		return false
	}
	c.Header("Access-Control-Allow-Origin", origin)
	c.Header("Access-Control-Expose-Headers", "ETag, Location, Retry-After, "+tokenHeader+", "+staleHeader)
	return true
}

// answerPreflight answers a browser that asks what it may send, and reports whether this was one.
func answerPreflight(c *gin.Context) bool {
	if c.Request.Method != http.MethodOptions || header(c.Request, "Access-Control-Request-Method") == "" {
		return false
	}
	c.Header("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, PATCH, DELETE")
	c.Header("Access-Control-Allow-Headers", "Authorization, Content-Type, If-None-Match, "+tokenHeader)
	c.Header("Access-Control-Max-Age", "600")
	c.AbortWithStatus(http.StatusNoContent)
	return true
}

// The values of headers are shared by all answers, to save allocations.
var (
	noSniff    = []string{"nosniff"}
	noFrames   = []string{"DENY"}
	noReferrer = []string{"same-origin"}
	ownContent = []string{"default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"}
)

// secure sets the security headers. JSON that a browser may not take for a page needs no rules for pages.
func secure(h http.Header, r *route) {
	h["X-Content-Type-Options"] = noSniff
	if r.answer.mediaType != "application/json" {
		h["Content-Security-Policy"], h["X-Frame-Options"], h["Referrer-Policy"] = ownContent, noFrames, noReferrer
	}
}
