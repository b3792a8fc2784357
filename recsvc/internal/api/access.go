package api

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
)

// Access says who may use the API. The zero value admits this machine's programs
// and the server's own pages, at any rate.
type Access struct {
	// Each level of key includes those before it. A key below admin that is
	// written TENANT:KEY is bound to that tenant.
	RecommendKeys, ReadKeys, WriteKeys, AdminKeys []string
	// Origins are those whose pages may call the API, such as https://app.example.com, or "*".
	Origins []string
	// RateLimit is the requests a second for each key, or else each client address. 0 is no limit.
	RateLimit int
	// PublicURL is where players reach this service. Left out, it is the scheme and host of each request.
	PublicURL string
}

// ErrNeedsKeys is the error for an address that other machines could reach without a key.
var ErrNeedsKeys = errors.New("is not a loopback address, so it needs keys")

// HasKeys reports whether requests need a key.
func (a Access) HasKeys() bool { return len(a.AllKeys()) > 0 }

// AllKeys returns the keys of every level, as they are written.
func (a Access) AllKeys() []string { return slices.Concat(a.keysByLevel()...) }

func (a Access) keysByLevel() [][]string {
	return [][]string{recommendAccess: a.RecommendKeys, readAccess: a.ReadKeys, writeAccess: a.WriteKeys, adminAccess: a.AdminKeys}
}

// Check reports whether the settings are sound for a server at address, which
// it neither resolves nor opens. No error holds a key.
func (a Access) Check(address string) error {
	if err := a.keys().check(); err != nil {
		return err
	}
	for _, origin := range a.Origins {
		if origin == anyOrigin && !a.HasKeys() {
			return errors.New(`CORS origin "*" would open the API to every web page, so it needs keys`)
		} else if _, ok := canonicalOrigin(origin); !ok {
			return fmt.Errorf("CORS origin %q is not a scheme and a host, such as https://app.example.com", origin)
		}
	}
	if err := checkPublicURL(a.PublicURL); err != nil {
		return err
	}
	if a.RateLimit < 0 {
		return fmt.Errorf("rate limit %d is negative; 0 means no limit", a.RateLimit)
	}
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("address %q is not a host and a port, such as 127.0.0.1:8080", address)
	}
	if !a.HasKeys() && !isLoopback(host) {
		return fmt.Errorf("%s %w", address, ErrNeedsKeys)
	}
	return nil
}

// isLoopback trusts no name but localhost, since whoever owns another can point it anywhere.
func isLoopback(host string) bool {
	if host == "127.0.0.1" || strings.EqualFold(host, "localhost") {
		return true
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}

// A gate enforces an [Access].
type gate struct {
	keys    keyring
	origins origins
	limiter *limiter
}

func newGate(a Access) gate {
	keys := a.keys()
	return gate{keys: keys, origins: newOrigins(a.Origins), limiter: newLimiter(a.RateLimit, keys)}
}

// admit reports whether a request may go on to its route. If not, it has been answered.
func (g *gate) admit(c *gin.Context, r *route, now time.Time) bool {
	if r.anyPage {
		c.Header("Access-Control-Allow-Origin", anyOrigin)
		return g.limiter.admit(c, nil, now)
	}
	invited := g.origins.invite(c)
	if len(g.keys) == 0 {
		if cause := foreign(c.Request, r, invited); cause != "" {
			refuse(c, http.StatusForbidden, cause)
			return false
		}
	}
	if invited && answerPreflight(c) {
		return false
	}
	key := g.keys.identify(c)
	if !r.unlimited && !slices.Contains(probes, r.path) && !g.limiter.admit(c, key, now) {
		return false
	}
	return len(g.keys) == 0 || authorize(c, key, r)
}
